// A big callback that is a single part travels as its own bytes. Writing its changes as JSON again would be the
// largest share of the webhook's work, while Meta waits.
import { splitCallback } from '../callbacks/callback.ts';
import { packBody, unpackBody } from '../callbacks/packed-body.ts';
import { asObject } from '../json.ts';
import type { Part } from './part.ts';

/** A part that is the whole of its callback, with the callback's compressed body in place of its changes. */
export interface WholePart extends Omit<Part, 'changes'> {
  /** The callback's body, in base64. */
  brotli: string;
}

export const WHOLE_FROM_BYTES = 16 * 1024;

export function toWholePart({ id, topic, receivedAt }: Part, body: Buffer): WholePart {
  return { id, topic, receivedAt, brotli: packBody(body) };
}

/**
 * Splits the body again. The result is unchecked, so the caller must test that it is a part. Undefined if it cannot be
 * unpacked.
 */
export function fromWholePart(value: unknown): unknown {
  const { brotli, ...part } = asObject(value);
  const body = unpackBody(brotli);
  return body && { ...part, changes: splitCallback(body).topics.get(String(part.topic)) };
}
