import { hash } from 'node:crypto';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value if it is an object, else an empty one, so that optional paths read without checks. */
export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function asArray(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** A non-empty string, or a number as its digits. */
export function asText(value: unknown): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** An object with a value for each of the keys. */
export function recordOf<K extends string, V>(keys: readonly K[], toValue: (key: K, index: number) => V): Record<K, V> {
  return Object.fromEntries(keys.map((key, index) => [key, toValue(key, index)])) as Record<K, V>;
}

/** A copy with some members changed. One that is undefined stays as it was, and one that is null is removed. */
export function withChanges<T extends object>(value: T, changes: { [Name in keyof T]?: T[Name] | null }): T {
  const given = Object.entries(changes).filter(([, member]) => member !== undefined);
  const all = Object.entries({ ...value, ...Object.fromEntries(given) });
  return Object.fromEntries(all.filter(([, member]) => member !== null)) as T;
}

/** Undefined if the text is not JSON. The parser's own error is dropped, because it quotes the text. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** JSON with sorted keys: equal values give equal text. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  const members = keys.sort().map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`);
  return `{${members.join(',')}}`;
}

/** 128 bits of a value's SHA-256, in hex. Stored ids and keys are made of these, so the recipe cannot change. */
export function fingerprint(value: unknown): string {
  return hash('sha256', canonicalJson(value)).slice(0, 32);
}
