// The callbacks that "check" sends.
import { asArray, asObject, type JsonObject } from '../../../shared/json.ts';
import { type SampleOptions, sample, toMetaJson } from '../../../shared/samples/samples.ts';

export const PRODUCTS = ['page', 'whatsapp', 'instagram'] as const;
export type Product = (typeof PRODUCTS)[number];

/**
 * A message to the entry id 0, as the dashboard's Test button sends, so that a receiver can tell it from a real one.
 */
export function message(product: Product, options?: SampleOptions): string {
  return sample(`${product}.message`, { id: '0', ...options }).body;
}

const parsed = (product: Product): { object: string; entry: JsonObject[] } => JSON.parse(message(product));

export function severalEntries(product: Product): string {
  const { object, entry } = parsed(product);
  return toMetaJson({ object, entry: [...entry, ...parsed(product).entry, ...parsed(product).entry] });
}

/** A change of a field that Meta may add tomorrow. On WhatsApp it has the number's metadata, as a message does. */
export function unknownField(product: Product): string {
  const { object, entry } = parsed(product);
  const { messaging_product, metadata } = asObject(asObject(asArray(entry[0]?.changes)[0]).value);
  const change = { field: 'field_of_the_future', value: { messaging_product, metadata, status: 'new' } };
  return toMetaJson({ object, entry: [{ id: '0', time: Math.floor(Date.now() / 1000), changes: [change] }] });
}
