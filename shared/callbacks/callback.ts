import { isUtf8 } from 'node:buffer';
import { asObject, asText, isObject, type JsonObject } from '../json.ts';
import { isTopic, MAX_TOPIC_LENGTH, type RawChange } from './change.ts';
import { isTooDeep, MAX_DEPTH, type ParsedJson, parseLossless } from './lossless-json.ts';
import { toMilliseconds } from './time.ts';
import { splitWhatsAppValue, WHATSAPP } from './whatsapp.ts';

/** A callback is one signed POST from Meta. This is its body, split into changes by topic. */
export interface Callback {
  topics: Map<string, RawChange[]>;
  /** What could not be read, and where. These never quote the body. */
  problems: string[];
}

/** The topic of a sample that was copied from Meta's dashboard, which names no object or id. */
export const DASHBOARD_TOPIC = 'dashboard:0';

const MAX_FIELD_LENGTH = 128;
const ENTRY_LISTS = ['changes', 'messaging', 'standby', 'changed_fields', 'calls'] as const;
const TOO_DEEP = `is nested deeper than ${MAX_DEPTH} levels`;

/** Splits a callback's body into changes by topic. Never throws: one unreadable piece leaves the rest alone. */
export function splitCallback(body: Uint8Array): Callback {
  const callback: Callback = { topics: new Map(), problems: [] };
  const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString();
  let json: ParsedJson;
  try {
    json = parseLossless(text.startsWith('\ufeff') ? text.slice(1) : text);
  } catch {
    callback.problems.push(body.length === 0 ? 'The body is empty' : 'The body is not JSON');
    return callback;
  }
  if (!isUtf8(body)) callback.problems.push('The body has bytes that are not UTF-8; its changes show them as U+FFFD');

  const splitter = new Splitter(callback, json.tooDeep);
  if (Array.isArray(json.value)) {
    for (const [index, envelope] of json.value.entries()) splitter.envelope(envelope, `body[${index}]`, 1);
  } else {
    splitter.envelope(json.value, 'body', 0);
  }
  return callback;
}

class Splitter {
  readonly #callback: Callback;
  readonly #mayBeTooDeep: boolean;

  constructor(callback: Callback, mayBeTooDeep: boolean) {
    this.#callback = callback;
    this.#mayBeTooDeep = mayBeTooDeep;
  }

  envelope(envelope: unknown, path: string, depth: number): void {
    const { object, entry, values, field, sample } = asObject(envelope);
    if (typeof object === 'string' && Array.isArray(entry)) {
      for (const [index, item] of entry.entries()) this.#entry(object, item, `${path}.entry[${index}]`, depth + 2);
    } else if (this.#mayBeTooDeep && isTooDeep(envelope, depth)) {
      this.#problem(path, TOO_DEEP);
    } else if (values !== undefined) {
      this.#threads(asObject(envelope), path);
    } else if (entry === undefined && (field !== undefined || sample !== undefined)) {
      // The dashboard's preview of a test: a change with no envelope.
      this.#change(DASHBOARD_TOPIC, sample ?? envelope, undefined, path);
    } else {
      this.#problem(path, 'has no "object" with an "entry" list');
    }
  }

  #entry(object: string, entry: unknown, path: string, depth: number): void {
    if (this.#mayBeTooDeep && isTooDeep(entry, depth)) return void this.#problem(path, TOO_DEEP);
    if (!isObject(entry)) return void this.#problem(path, 'is not an object');
    const id = asText(entry.id) ?? asText(entry.uid);
    if (id === undefined) return void this.#problem(path, 'has no "id" or "uid"');
    const topic = `${object}:${id}`;
    const sentAt = toMilliseconds(entry.time);

    const lists = ENTRY_LISTS.filter((name) => entry[name] != null);
    for (const name of lists) {
      const list = entry[name];
      if (Array.isArray(list)) this.#list(topic, name, list, sentAt, path);
      else this.#problem(`${path}.${name}`, 'is not a list');
    }
    if (entry.field !== undefined) this.#change(topic, { field: entry.field, value: entry.value }, sentAt, path);
    else if (lists.length === 0) this.#problem(path, `has none of ${ENTRY_LISTS.join(', ')}`);
  }

  #list(topic: string, name: string, items: unknown[], sentAt: number | undefined, entryPath: string): void {
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      const path = `${entryPath}.${name}[${index}]`;
      if (name === 'changed_fields') this.#change(topic, { field: item }, sentAt, path);
      else if (name === 'changes') this.#change(topic, item, sentAt, path);
      else if (!isObject(item)) this.#problem(path, 'is not an object');
      // For Messenger's calls, the call's own time replaces the entry's, so that a redelivery gets the same id whenever
      // it is sent.
      else if (name === 'calls')
        this.#add(topic, { field: name, value: item, sentAt: toMilliseconds(item.timestamp) ?? sentAt }, path);
      else this.#add(topic, { field: name === 'standby' ? name : undefined, value: item, sentAt }, path);
    }
  }

  #threads({ values, target_id, time }: JsonObject, path: string): void {
    for (const item of Array.isArray(values) ? values : [values]) {
      const owner = asText(asObject(asObject(asObject(item).value).root_post).owner_id) ?? asText(target_id);
      if (owner === undefined) this.#problem(path, 'has no "target_id"');
      else this.#change(`threads:${owner}`, item, toMilliseconds(time), `${path}.values`);
    }
  }

  #change(topic: string, change: unknown, sentAt: number | undefined, path: string): void {
    const members = asObject(change);
    const { field, value } = members;
    if (typeof field !== 'string' || field === '' || field.length > MAX_FIELD_LENGTH) {
      return void this.#problem(path, `has no field name of 1 to ${MAX_FIELD_LENGTH} characters`);
    }
    const context = contextOf(members);
    for (const piece of topic.startsWith(WHATSAPP) ? splitWhatsAppValue(value) : [value]) {
      this.#add(topic, { field, value: piece, context, sentAt }, path);
    }
  }

  #add(topic: string, change: RawChange, path: string): void {
    const changes = this.#callback.topics.get(topic);
    if (changes) changes.push(change);
    else if (isTopic(topic)) this.#callback.topics.set(topic, [change]);
    else this.#problem(path, `has an object and id that make no topic of up to ${MAX_TOPIC_LENGTH} characters`);
  }

  #problem(path: string, problem: string): void {
    this.#callback.problems.push(`${path} ${problem}`);
  }
}

function contextOf(change: JsonObject): JsonObject | undefined {
  for (const key in change) {
    if (key === 'field' || key === 'value') continue;
    const { field: _field, value: _value, ...context } = change;
    return context;
  }
  return undefined;
}
