// How a parcel travels as an SQS body: as it is, compressed, or by reference to a bucket.
import { randomUUID } from 'node:crypto';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Bucket } from '../../aws/bucket.ts';
import { ParcelError } from '../errors.ts';
import { openParcel, PARCEL_FORMAT, type Parcel, parseParcel } from '../parcel.ts';

/** SQS takes 1 MiB in a message or a batch. The rest is room for a dead letter's reason. */
export const MAX_BYTES = 2 ** 20 - 4096;
/** The prefix of the keys under which big parcels are stored. */
export const STORED_PARCELS = 'parcels/';

/**
 * From about this length, compressing takes less CPU than the SDK needs to escape and sign the text. SQS also bills by
 * size.
 */
const COMPRESS_FROM_LENGTH = 16 * 1024;
const MAX_UNPACKED_BYTES = 64 * 2 ** 20;

export async function toBody(parcel: string, bucket: Bucket | undefined): Promise<string> {
  if (parcel.length < COMPRESS_FROM_LENGTH) return parcel;
  const bytes = Buffer.from(parcel);
  if (bytes.length > MAX_UNPACKED_BYTES) throw tooBig(bytes.length, MAX_UNPACKED_BYTES);
  const packed = brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
  const compressed = `{"v":${PARCEL_FORMAT},"brotli":"${packed.toString('base64')}"}`;
  const size = Math.min(compressed.length, bytes.length);
  if (size <= MAX_BYTES) return size === bytes.length ? parcel : compressed;
  if (!bucket) throw tooBig(size, MAX_BYTES);
  const stored = STORED_PARCELS + randomUUID();
  await bucket.put(stored, packed);
  return JSON.stringify({ v: PARCEL_FORMAT, stored });
}

export async function fromBody(body: string, bucket: Bucket | undefined): Promise<Parcel> {
  const json = parseParcel(body);
  if (typeof json.brotli === 'string') return unpack(Buffer.from(json.brotli, 'base64'));
  if (typeof json.stored !== 'string') return openParcel(json);
  if (!bucket) throw new ParcelError('The parcel is stored in a bucket, and none is set up here');
  if (!json.stored.startsWith(STORED_PARCELS)) throw new ParcelError('The parcel points outside the stored parcels');
  return unpack(await bucket.get(json.stored));
}

function unpack(packed: Buffer): Parcel {
  let text: string;
  try {
    text = brotliDecompressSync(packed, { maxOutputLength: MAX_UNPACKED_BYTES }).toString();
  } catch {
    throw new ParcelError('The parcel cannot be decompressed');
  }
  return openParcel(text);
}

function tooBig(bytes: number, most: number): ParcelError {
  return new ParcelError(`The message is ${bytes} bytes and a queue takes ${most}. Send a reference.`);
}
