import { asObject, fingerprint, isObject } from '../json.ts';
import { type Change, isTestTopic, objectOf, type RawChange, type Reading } from './change.ts';
import { isMessengerEvent, readMessengerEvent } from './messenger-event.ts';
import { readInstagram, readPage, readThreads } from './social.ts';
import { readWhatsApp } from './whatsapp.ts';

/** A change, with who it is from and what it says where Meta tells. */
export interface IdentifiedChange extends Change {
  from?: string;
  text?: string;
}

/** Where a raw change arrived. */
export interface Arrival {
  topic: string;
  receivedAt: number;
  /** Unique to this one arrival. Only a test's identity depends on it, so that a test counts each time. */
  position: string;
}

/** Gives a raw change its identity, kind and time. */
export function identify(raw: RawChange, { topic, receivedAt, position }: Arrival): IdentifiedChange {
  const { field, kind, identity, time, from, text } = read(raw, objectOf(topic));
  const test = isTestTopic(topic);
  const id = fingerprint([topic, field, test ? position : identity]);
  const { value = null, context, sentAt } = raw;
  return { id, topic, field, kind, time: time ?? sentAt ?? receivedAt, test, value, context, from, text };
}

function read(raw: RawChange, object: string): Reading {
  const { field, value, context, sentAt } = raw;
  if (field === undefined) return readMessengerEvent(asObject(value), sentAt);
  // With nothing else to go by, the time of sending is part of the identity: a real repeat is never hidden.
  const kind = object === 'permissions' ? 'permission' : 'other';
  return readKnown(field, raw, object) ?? { field, kind, identity: [value, context, sentAt] };
}

function readKnown(field: string, { value, sentAt }: RawChange, object: string): Reading | undefined {
  if (!isObject(value)) return undefined;
  if (field === 'standby') {
    const event = readMessengerEvent(value, sentAt);
    return { ...event, field, kind: 'standby', identity: [event.field, event.identity] };
  }
  if (isMessengerEvent(value)) return readMessengerEvent(value, sentAt);
  switch (object) {
    case 'page':
      return readPage(field, value, sentAt);
    case 'instagram':
      return readInstagram(field, value);
    case 'whatsapp_business_account':
      return readWhatsApp(field, value, sentAt);
    case 'threads':
      return readThreads(field, value);
    default:
      return undefined;
  }
}
