// How a callback's own bytes travel in a message.
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { MAX_CALLBACK_BYTES } from '../wiring.ts';

/** Compresses as fast as Brotli can, since Meta is waiting. Gives base64. */
export function packBody(body: Buffer): string {
  return brotliCompressSync(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }).toString('base64');
}

/** Undefined if it cannot be unpacked. */
export function unpackBody(packed: unknown): Buffer | undefined {
  try {
    return brotliDecompressSync(Buffer.from(String(packed), 'base64'), { maxOutputLength: MAX_CALLBACK_BYTES });
  } catch {
    return undefined;
  }
}
