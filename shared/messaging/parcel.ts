import { isObject, type JsonObject, parseJson } from '../json.ts';
import { describeError, unicodeEscape } from '../text.ts';
import { Bundle, type BundleType } from './bundle.ts';
import { NewerParcelError, ParcelError } from './errors.ts';
import { handlerOfId, idOfHandler } from './in-process.ts';
import { type Address, Messenger, type Recipient, type Routing } from './messenger.ts';

/** The format of the parcels that this version writes. */
export const PARCEL_FORMAT = 1;
const MAX_DEPTH = 128;

/** The members of a `Message` that a parcel is written from. */
interface MessageFields {
  what: number;
  arg1: number;
  arg2: number;
  obj: unknown;
  when: number;
  sendingUid: number | string;
  replyTo: Messenger | null;
  callback: unknown;
  peekData(): Bundle | null;
}

type BundleEntry = [key: string, type: BundleType, value: unknown];

/** A parcel is a message written as JSON, so that it can be queued or stored. */
export interface Parcel extends Routing {
  v: number;
  what: number;
  arg1?: number;
  arg2?: number;
  obj?: unknown;
  data?: BundleEntry[];
  replyTo?: Address | string;
  when?: number;
  sendingUid?: number | string;
}

/** Gives the Messenger for an address found in a parcel. */
export type Connect = (address: Address) => Messenger;

/**
 * A message as text that SQS accepts. Throws a ParcelError that names any value that would not survive. With a
 * `routing` it is bound for a queue, and so for another process.
 */
export function writeToParcel(msg: MessageFields, routing?: Routing): string {
  const writeMessenger = routing ? addressOf : addressOrId;
  if (msg.callback && routing?.task === undefined) {
    throw new ParcelError(
      'A callback cannot cross processes. Add the function to the "tasks" of a durable Looper and post it there.',
    );
  }
  for (const name of ['what', 'arg1', 'arg2'] as const) {
    if (!Number.isFinite(msg[name])) throw new ParcelError(`${name} cannot cross a queue: it is not a finite number`);
  }
  if (msg.obj != null) checkJson(msg.obj, 'obj');
  const data = msg.peekData();
  const parcel: Parcel = {
    v: PARCEL_FORMAT,
    ...routing,
    what: msg.what,
    arg1: msg.arg1 || undefined,
    arg2: msg.arg2 || undefined,
    when: msg.when || undefined,
    sendingUid: msg.sendingUid === -1 ? undefined : msg.sendingUid,
    replyTo: msg.replyTo ? writeMessenger(msg.replyTo, 'replyTo') : undefined,
    data: data ? writeBundle(data, 'data', writeMessenger) : undefined,
    obj: msg.obj ?? undefined,
  };
  // SQS refuses U+FFFE and U+FFFF, which JSON.stringify leaves raw. Some emulators also refuse surrogate pairs.
  return JSON.stringify(parcel).replace(/[\ud800-\udfff\ufffe\uffff]/g, unicodeEscape);
}

/**
 * @internal Parses a queue's body, which is a parcel or a wrapper around a big one. Throws if this version cannot read
 * its format.
 */
export function parseParcel(text: string): JsonObject {
  const json = parseJson(text);
  if (json === undefined) throw new ParcelError('The parcel is not JSON');
  if (!isObject(json) || !Number.isInteger(json.v)) throw new ParcelError('The parcel has no format version');
  if (Number(json.v) > PARCEL_FORMAT) {
    throw new NewerParcelError(`The parcel has format ${json.v}, newer than this version's ${PARCEL_FORMAT}`);
  }
  return json;
}

/** @internal Checks a parcel, without building the message. */
export function openParcel(source: string | JsonObject): Parcel {
  const parcel = typeof source === 'string' ? parseParcel(source) : source;
  if (![parcel.what, parcel.arg1 ?? 0, parcel.arg2 ?? 0, parcel.when ?? 0].every(Number.isFinite)) {
    throw new ParcelError("The parcel's what, arg1, arg2 or when is not a number");
  }
  if (parcel.to !== undefined && !isRecipient(parcel.to)) throw new ParcelError("The parcel's recipient is malformed");
  return parcel as unknown as Parcel;
}

/** Turns a parcel's `replyTo` and `data` back into objects. `connect` is needed only if they hold a Messenger. */
export function readReplyToAndData(
  { replyTo, data }: Parcel,
  connect?: Connect,
): { replyTo: Messenger | null; data: Bundle | null } {
  try {
    return {
      replyTo: replyTo ? readMessenger(replyTo, connect) : null,
      data: data ? readBundle(data, connect) : null,
    };
  } catch (error) {
    throw new ParcelError(`The parcel's replyTo or data cannot be read: ${describeError(error)}`);
  }
}

/** Refuses what JSON would change or drop. An undefined property counts as absent. */
export function checkJson(value: unknown, name: string): void {
  const fault = findFault(value, 0);
  if (fault) throw new ParcelError(`${name}${fault.path} cannot cross a queue: it is ${fault.kind}`);
}

function findFault(value: unknown, depth: number): { path: string; kind: string } | undefined {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : { path: '', kind: String(value) };
  if (typeof value !== 'object') return { path: '', kind: value === undefined ? 'undefined' : `a ${typeof value}` };
  if (depth > MAX_DEPTH) return { path: '', kind: 'circular or nested too deeply' };
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      const fault = findFault(value[index], depth + 1);
      if (fault) return depth > 8 ? fault : { ...fault, path: `[${index}]${fault.path}` };
    }
    return undefined;
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== null) {
    return { path: '', kind: `an instance of ${prototype.constructor?.name}, not plain JSON` };
  }
  for (const key in value) {
    const member = (value as Record<string, unknown>)[key];
    const fault = typeof member === 'string' || member === undefined ? undefined : findFault(member, depth + 1);
    if (fault) return depth > 8 ? fault : { ...fault, path: `.${key}${fault.path}` };
  }
  return undefined;
}

function writeBundle(bundle: Bundle, name: string, writeMessenger: typeof addressOrId, depth = 0): BundleEntry[] {
  if (depth > 16) throw new ParcelError(`${name} cannot cross a queue: it is circular or nested too deeply`);
  return bundle.entries().map(([key, type, value]) => {
    const path = `${name}[${JSON.stringify(key)}]`;
    if (value === null) return [key, type, null];
    if (type === 'bundle') return [key, type, writeBundle(value as Bundle, path, writeMessenger, depth + 1)];
    if (type === 'messenger') return [key, type, writeMessenger(value as Messenger, path)];
    if (type === 'byteArray') return [key, type, Buffer.from(value as Uint8Array).toString('base64')];
    checkJson(value, path);
    return [key, type, value];
  });
}

function readBundle(entries: BundleEntry[], connect?: Connect): Bundle {
  const bundle = new Bundle();
  for (const [key, type, value] of entries) {
    if (value === null) bundle.put(key, type, null);
    else if (type === 'bundle') bundle.put(key, type, readBundle(value as BundleEntry[], connect));
    else if (type === 'messenger') bundle.put(key, type, readMessenger(value, connect));
    else if (type === 'byteArray') bundle.put(key, type, new Uint8Array(Buffer.from(String(value), 'base64')));
    else bundle.put(key, type, value);
  }
  return bundle;
}

function addressOf({ address }: Messenger, name: string): Address {
  if (address) return address;
  throw new ParcelError(`${name} cannot cross a queue: its Handler is in memory. Put that on a durable Looper.`);
}

function addressOrId(messenger: Messenger, name: string): Address | string {
  return messenger.handler ? idOfHandler(messenger.handler) : addressOf(messenger, name);
}

function readMessenger(address: unknown, connect?: Connect): Messenger {
  if (typeof address === 'string') {
    const handler = handlerOfId(address);
    if (!handler) throw new TypeError("a Messenger's Handler is not in this process");
    return new Messenger(handler);
  }
  if (!isObject(address) || typeof address.queueUrl !== 'string' || (address.to && !isRecipient(address.to))) {
    throw new TypeError("a Messenger's address is malformed");
  }
  if (!connect) throw new TypeError('it holds a Messenger, so reading it needs a "connect" function');
  return connect(address as unknown as Address);
}

function isRecipient(value: unknown): value is Recipient {
  return isObject(value) && typeof value.looper === 'string' && typeof value.handler === 'string';
}
