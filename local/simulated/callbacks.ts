import { randomInt } from 'node:crypto';
import { signCallback } from '../../shared/graph/signature.ts';
import type { JsonObject } from '../../shared/json.ts';
import { unicodeEscape } from '../../shared/text.ts';

export interface SampleOptions {
  /** The Page, account or user that it is about: the topic's id. */
  id?: string;
  /** How many distinct changes it holds. Defaults to 1. */
  count?: number;
  from?: string;
  text?: string;
  /** When they happened, in milliseconds. Defaults to now. */
  time?: number;
}

/** A callback's body, as Meta would write it. */
export interface Sample {
  topic: string;
  body: string;
}

interface Facts extends Required<Omit<SampleOptions, 'count'>> {
  /** Digits that no other change has. */
  unique: string;
  seconds: number;
}

interface Recipe {
  object: keyof typeof SAMPLE_IDS;
  list: 'changes' | 'messaging';
  item(facts: Facts): JsonObject;
}

export const SAMPLE_IDS = {
  page: '410000000000001',
  instagram: '17841400000000001',
  whatsapp_business_account: '520000000000001',
};

const PERSON = '7400000000000011';
const PHONE = '12025550141';

function change(object: Recipe['object'], field: string, value: (facts: Facts) => JsonObject): Recipe {
  return { object, list: 'changes', item: (facts) => ({ field, value: value(facts) }) };
}

function feed(item: string, more: (facts: Facts) => JsonObject): Recipe {
  return change('page', 'feed', (facts) => ({
    item,
    verb: 'add',
    from: { id: PERSON, name: facts.from },
    post_id: `${facts.id}_${facts.unique}`,
    created_time: facts.seconds,
    ...more(facts),
  }));
}

function event(object: Recipe['object'], content: (facts: Facts) => JsonObject): Recipe {
  const item = (facts: Facts): JsonObject => ({
    sender: { id: PERSON },
    recipient: { id: facts.id },
    timestamp: facts.time,
    ...content(facts),
  });
  return { object, list: 'messaging', item };
}

function whatsApp(content: (facts: Facts) => JsonObject): Recipe {
  const metadata = { display_phone_number: '12025550101', phone_number_id: '630000000000001' };
  return change('whatsapp_business_account', 'messages', (facts) => ({
    messaging_product: 'whatsapp',
    metadata,
    ...content(facts),
  }));
}

function status(name: string, more: JsonObject = {}): Recipe {
  return whatsApp(({ unique, seconds }) => ({
    statuses: [{ id: `wamid.${unique}`, status: name, timestamp: String(seconds), recipient_id: PHONE, ...more }],
  }));
}

const message = ({ unique, text }: Facts): JsonObject => ({ message: { mid: `m_${unique}`, text } });

const RECIPES = {
  'page.comment': feed('comment', ({ id, unique, text }) => ({ comment_id: `${id}_${unique}`, message: text })),
  'page.post': feed('status', ({ text }) => ({ message: text, published: 1 })),
  'page.reaction': feed('reaction', () => ({ reaction_type: 'love' })),
  'page.lead': change('page', 'leadgen', ({ id, unique, seconds }) => ({
    leadgen_id: unique,
    form_id: '880000000000001',
    page_id: id,
    created_time: seconds,
  })),
  'page.message': event('page', message),
  'instagram.message': event('instagram', message),
  'instagram.comment': change('instagram', 'comments', ({ unique, from, text }) => ({
    id: unique,
    text,
    from: { id: PERSON, username: from },
    media: { id: '17800000000000001', media_product_type: 'FEED' },
  })),
  'whatsapp.message': whatsApp(({ unique, from, text, seconds }) => ({
    contacts: [{ profile: { name: from }, wa_id: PHONE }],
    messages: [{ from: PHONE, id: `wamid.${unique}`, timestamp: String(seconds), type: 'text', text: { body: text } }],
  })),
  'whatsapp.receipt': status('delivered'),
  'whatsapp.failure': status('failed', { errors: [{ code: 131026, title: 'Message undeliverable' }] }),
} satisfies Record<string, Recipe>;

export type SampleName = keyof typeof RECIPES;

/**
 * A realistic callback. Each call makes new changes; send the same result twice for a redelivery.
 *
 * @example
 * sample('page.comment', { count: 12, text: 'Lovely glaze' });
 */
export function sample(name: SampleName, options: SampleOptions = {}): Sample {
  const { object, list, item } = RECIPES[name];
  const {
    id = SAMPLE_IDS[object],
    count = 1,
    from = 'Orla Venn',
    text = 'Two tickets for Friday',
    time = Date.now(),
  } = options;
  const seconds = Math.floor(time / 1000);
  const items = Array.from({ length: count }, () =>
    item({ id, from, text, time, seconds, unique: `9${randomInt(1e13, 1e14)}` }),
  );
  const entry = { id, time: list === 'messaging' ? time : seconds, [list]: items };
  return { topic: `${object}:${id}`, body: toMetaJson({ object, entry: [entry] }) };
}

/** Meta escapes slashes and everything beyond ASCII. */
export function toMetaJson(value: unknown): string {
  return JSON.stringify(value)
    .replaceAll('/', '\\/')
    .replace(/[\u007f-\uffff]/g, unicodeEscape);
}

/** Signs a body and posts it to a callback URL, as Meta does. */
export function postCallback(
  url: string,
  body: string | Uint8Array<ArrayBuffer>,
  appSecret: string,
): Promise<Response> {
  const headers = { 'content-type': 'application/json', 'x-hub-signature-256': signCallback(body, appSecret) };
  return fetch(url, { method: 'POST', body, headers, redirect: 'manual' });
}
