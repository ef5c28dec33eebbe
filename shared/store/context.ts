import { gunzipSync, gzipSync } from 'node:zlib';
import { type Bucket, createBucket } from '../aws/bucket.ts';
import { Table } from '../aws/table.ts';
import { fingerprint } from '../json.ts';
import type { Clock } from '../messaging/clock.ts';
import type { Runtime } from '../runtime.ts';
import { RETENTION_DAYS } from '../wiring.ts';
import { STORED_VALUES } from './keys.ts';

/** Gzipped JSON, or the key of the S3 object that holds it. */
export type Packed = Uint8Array | string;

/** From about here, one S3 request is cheaper than DynamoDB's write units. */
const MAX_INLINE_BYTES = 32 * 1024;

/** What the stores share: the table, the bucket and the time. */
export class StoreContext {
  readonly table: Table;
  readonly clock: Clock;
  readonly #bucket: Bucket;

  constructor({ resources, aws, clock }: Pick<Runtime, 'resources' | 'aws' | 'clock'>) {
    this.table = new Table(resources.tableName, aws.dynamodb);
    this.clock = clock;
    this.#bucket = createBucket(resources.bucketName, aws.s3);
  }

  nowSeconds(): number {
    return Math.floor(this.clock.now() / 1000);
  }

  /** The time to live of an item written now. */
  expires(): number {
    return this.nowSeconds() + RETENTION_DAYS * 86_400;
  }

  /** Treats an expired item as missing, since DynamoDB can take days to delete it. */
  unexpired<T extends { expires: number }>(item: T | undefined): T | undefined {
    return item && item.expires > this.nowSeconds() ? item : undefined;
  }

  /**
   * Compresses a value for an item, and moves it to S3 if it is big. The object's key is made from its content, so a
   * retry or a racing writer never overwrites it with something else.
   */
  async pack(value: unknown): Promise<Packed> {
    const json = JSON.stringify(value);
    const bytes = gzipSync(json);
    if (bytes.length <= MAX_INLINE_BYTES) return bytes;
    const key = `${STORED_VALUES}${fingerprint(json)}.json.gz`;
    await this.#bucket.put(key, bytes);
    return key;
  }

  /** Deletes the object that `pack` stored. */
  discard(key: string): Promise<void> {
    return this.#bucket.delete(key);
  }

  async unpack<T>(packed: Packed): Promise<T> {
    const bytes = typeof packed === 'string' ? await this.#bucket.get(packed) : packed;
    return JSON.parse(gunzipSync(bytes).toString());
  }
}

/** A page of a list. `next` is the position to go on from, and is missing at the end of the list. */
export interface Listing<T, Position = string> {
  items: T[];
  next?: Position;
}

/** Keys hold a topic's hash, never the topic itself. */
export function topicKey(topic: string): string {
  return fingerprint(topic).slice(0, 24);
}

/** A number that sorts as text. */
export function sortable(value: number): string {
  return Math.floor(value).toString(36).padStart(10, '0');
}
