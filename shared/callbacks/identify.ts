import { asObject, fingerprint, isObject } from '../json.ts';
import { type Description, describe } from '../wording/describe.ts';
import { type Change, type Identity, isTestTopic, objectOf, type RawChange } from './change.ts';
import { identifyMessengerEvent, isMessengerEvent } from './messenger-event.ts';
import { identifyInstagram, identifyPage, identifyThreads } from './social.ts';
import { identifyWhatsApp } from './whatsapp.ts';

/** A change, with what it means to a person. */
export interface IdentifiedChange extends Change, Description {}

/** Where a raw change arrived. */
export interface Arrival {
  topic: string;
  receivedAt: number;
  /**
   * Differs for every arrival. It goes only into the ids of the dashboard's test changes, so that a repeated test
   * counts each time.
   */
  position: string;
}

/** Gives a raw change its identity, time, kind and words. */
export function identify(raw: RawChange, { topic, receivedAt, position }: Arrival): IdentifiedChange {
  const { field, identity, time } = identityOf(raw, objectOf(topic));
  const test = isTestTopic(topic);
  const id = fingerprint([topic, field, test ? position : identity]);
  const { value = null, context, sentAt } = raw;
  const description = describe({ topic, field, value, context });
  return { id, topic, field, time: time ?? sentAt ?? receivedAt, test, value, context, ...description };
}

function identityOf(raw: RawChange, object: string): Identity {
  const { field, value, context, sentAt } = raw;
  if (field === undefined) return identifyMessengerEvent(asObject(value), sentAt);
  // An unknown field has no id to go by, so the time of sending is part of the identity. The same thing happening twice
  // is then never dropped as a duplicate.
  return knownIdentityOf(field, raw, object) ?? { field, identity: [value, context, sentAt] };
}

function knownIdentityOf(field: string, { value, context, sentAt }: RawChange, object: string): Identity | undefined {
  if (!isObject(value)) return undefined;
  if (field === 'standby') {
    const event = identifyMessengerEvent(value, sentAt);
    return { ...event, field, identity: [event.field, event.identity] };
  }
  if (isMessengerEvent(value)) return identifyMessengerEvent(value, sentAt);
  switch (object) {
    case 'page':
      return identifyPage(field, value, sentAt);
    case 'instagram':
      return identifyInstagram(field, value);
    case 'whatsapp_business_account':
      return identifyWhatsApp(field, { value, context, sentAt });
    case 'threads':
      return identifyThreads(field, value);
    default:
      return undefined;
  }
}
