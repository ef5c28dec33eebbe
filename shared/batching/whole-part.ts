// A big callback that is a single part travels as its own bytes. Writing its changes as JSON again would be the
// largest share of the webhook's work, while Meta waits.
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { splitCallback } from '../callbacks/callback.ts';
import { asObject } from '../json.ts';
import { MAX_CALLBACK_BYTES } from '../wiring.ts';
import type { Part } from './part.ts';

/** A part that is the whole of its callback, with the callback's compressed body in place of its changes. */
export interface WholePart extends Omit<Part, 'changes'> {
  /** The callback's body, in base64. */
  brotli: string;
}

export const WHOLE_FROM_BYTES = 16 * 1024;

export function toWholePart({ id, topic, receivedAt }: Part, body: Buffer): WholePart {
  const packed = brotliCompressSync(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
  return { id, topic, receivedAt, brotli: packed.toString('base64') };
}

/**
 * Splits the body again. The result is unchecked, so the caller must test that it is a part. Undefined if it cannot be
 * unpacked.
 */
export function fromWholePart(value: unknown): unknown {
  const { brotli, ...part } = asObject(value);
  try {
    const body = brotliDecompressSync(Buffer.from(String(brotli), 'base64'), { maxOutputLength: MAX_CALLBACK_BYTES });
    return { ...part, changes: splitCallback(body).topics.get(String(part.topic)) };
  } catch {
    return undefined;
  }
}
