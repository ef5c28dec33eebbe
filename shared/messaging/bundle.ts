import { Messenger } from './messenger.ts';

interface Types {
  boolean: boolean;
  int: number;
  long: number;
  double: number;
  string: string;
  byteArray: Uint8Array;
  intArray: number[];
  longArray: number[];
  doubleArray: number[];
  stringArray: string[];
  bundle: Bundle;
  messenger: Messenger;
  parcelable: unknown;
}

export type BundleType = keyof Types;

const isInt = (value: unknown): boolean => typeof value === 'number' && (value | 0) === value;
const isDouble = (value: unknown): boolean => typeof value === 'number';
const isString = (value: unknown): boolean => typeof value === 'string';
const arrayOf = (fits: (item: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(fits);

const FITS: Record<BundleType, (value: unknown) => boolean> = {
  boolean: (value) => typeof value === 'boolean',
  int: isInt,
  long: Number.isSafeInteger,
  double: isDouble,
  string: isString,
  byteArray: (value) => value instanceof Uint8Array,
  intArray: arrayOf(isInt),
  longArray: arrayOf(Number.isSafeInteger),
  doubleArray: arrayOf(isDouble),
  stringArray: arrayOf(isString),
  bundle: (value) => value instanceof Bundle,
  messenger: (value) => value instanceof Messenger,
  parcelable: () => true,
};

/**
 * Typed values by key. A getter never throws and never converts: a missing key or a null gives the default, and so
 * does another type, with a warning.
 *
 * @example
 * msg.getData().putString('orderId', 'A-17');
 */
export class Bundle {
  readonly #entries: Map<string, { type: BundleType; value: unknown }>;

  /** Given another Bundle, makes a shallow copy of it. */
  constructor(other?: Bundle | null) {
    this.#entries = new Map(other ? other.#entries : []);
  }

  clone(): Bundle {
    return new Bundle(this);
  }

  /** Also copies nested Bundles and arrays. As on Android, parcelables and Messengers are shared. */
  deepCopy(): Bundle {
    const copy = new Bundle();
    for (const [key, { type, value }] of this.#entries) {
      if (value instanceof Bundle) copy.put(key, type, value.deepCopy());
      else copy.put(key, type, type.endsWith('Array') ? structuredClone(value) : value);
    }
    return copy;
  }

  size(): number {
    return this.#entries.size;
  }

  isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  containsKey(key: string): boolean {
    return this.#entries.has(key);
  }

  keySet(): Set<string> {
    return new Set(this.#entries.keys());
  }

  remove(key: string): void {
    this.#entries.delete(key);
  }

  clear(): void {
    this.#entries.clear();
  }

  putAll(other: Bundle): void {
    for (const [key, entry] of other.#entries) this.#entries.set(key, entry);
  }

  /** The value, whatever its type. */
  get(key: string): unknown {
    return this.#entries.get(key)?.value ?? null;
  }

  putBoolean(key: string, value: boolean): void {
    this.put(key, 'boolean', value);
  }

  getBoolean(key: string, defaultValue = false): boolean {
    return this.#read(key, 'boolean') ?? defaultValue;
  }

  putInt(key: string, value: number): void {
    this.put(key, 'int', value);
  }

  getInt(key: string, defaultValue = 0): number {
    return this.#read(key, 'int') ?? defaultValue;
  }

  /** Takes whole numbers up to 2^53. Keep larger ids as strings. */
  putLong(key: string, value: number): void {
    this.put(key, 'long', value);
  }

  getLong(key: string, defaultValue = 0): number {
    return this.#read(key, 'long') ?? defaultValue;
  }

  putDouble(key: string, value: number): void {
    this.put(key, 'double', value);
  }

  getDouble(key: string, defaultValue = 0): number {
    return this.#read(key, 'double') ?? defaultValue;
  }

  putString(key: string, value: string | null): void {
    this.put(key, 'string', value);
  }

  getString(key: string): string | null;
  getString(key: string, defaultValue: string): string;
  getString(key: string, defaultValue: string | null = null): string | null {
    return this.#read(key, 'string') ?? defaultValue;
  }

  putByteArray(key: string, value: Uint8Array | null): void {
    this.put(key, 'byteArray', value);
  }

  getByteArray(key: string): Uint8Array | null {
    return this.#read(key, 'byteArray');
  }

  putIntArray(key: string, value: number[] | null): void {
    this.put(key, 'intArray', value);
  }

  getIntArray(key: string): number[] | null {
    return this.#read(key, 'intArray');
  }

  putLongArray(key: string, value: number[] | null): void {
    this.put(key, 'longArray', value);
  }

  getLongArray(key: string): number[] | null {
    return this.#read(key, 'longArray');
  }

  putDoubleArray(key: string, value: number[] | null): void {
    this.put(key, 'doubleArray', value);
  }

  getDoubleArray(key: string): number[] | null {
    return this.#read(key, 'doubleArray');
  }

  putStringArray(key: string, value: string[] | null): void {
    this.put(key, 'stringArray', value);
  }

  getStringArray(key: string): string[] | null {
    return this.#read(key, 'stringArray');
  }

  putBundle(key: string, value: Bundle | null): void {
    this.put(key, 'bundle', value);
  }

  getBundle(key: string): Bundle | null {
    return this.#read(key, 'bundle');
  }

  putMessenger(key: string, value: Messenger | null): void {
    this.put(key, 'messenger', value);
  }

  getMessenger(key: string): Messenger | null {
    return this.#read(key, 'messenger');
  }

  /** Any value in memory; only JSON values cross a queue. */
  putParcelable(key: string, value: unknown): void {
    this.put(key, 'parcelable', value);
  }

  getParcelable<T = unknown>(key: string): T | null {
    return this.#read(key, 'parcelable') as T | null;
  }

  /** Shows the keys and types, never the values, so that it is safe to log. */
  toString(): string {
    return `Bundle[${this.entries().map(([key, type]) => `${JSON.stringify(key)}: ${type}`)}]`;
  }

  /** @internal */
  entries(): [key: string, type: BundleType, value: unknown][] {
    return [...this.#entries].map(([key, { type, value }]) => [key, type, value]);
  }

  /** @internal */
  put(key: string, type: BundleType, value: unknown): void {
    if (typeof key !== 'string') throw new TypeError(`A Bundle key must be a string, not ${typeof key}`);
    if (!Object.hasOwn(FITS, type) || (value != null && !FITS[type](value))) {
      throw new TypeError(`The value for Bundle key ${JSON.stringify(key)} is not of type ${type}`);
    }
    this.#entries.set(key, { type, value: value ?? null });
  }

  #read<T extends BundleType>(key: string, type: T): Types[T] | null {
    const entry = this.#entries.get(key);
    if (!entry || entry.value === null) return null;
    if (entry.type === type) return entry.value as Types[T];
    process.emitWarning(
      `Key ${JSON.stringify(key)} holds type ${entry.type}, not ${type}; the default was returned`,
      'BundleWarning',
    );
    return null;
  }
}
