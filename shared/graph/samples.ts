import { randomInt } from 'node:crypto';
import type { JsonObject } from '../json.ts';
import { unicodeEscape } from '../text.ts';

export interface SampleOptions {
  /** The Page, account or user that it is about: the topic's id. */
  id?: string;
  /** How many distinct changes it holds. Defaults to 1. */
  count?: number;
  /** These two go only where Meta has them: a Messenger message names nobody, and a receipt has no text. */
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
  index: number;
}

interface Recipe {
  object: keyof typeof SAMPLE_IDS;
  list: 'changes' | 'messaging' | 'standby' | 'changed_fields' | 'values';
  item(facts: Facts): unknown;
}

export const SAMPLE_IDS = {
  page: '410000000000001',
  instagram: '17841400000000001',
  whatsapp_business_account: '520000000000001',
  threads: '770000000000001',
  user: '7400000000000001',
  permissions: '7400000000000001',
};

const PERSON = '7400000000000011';
const USER_FIELDS = ['name', 'email', 'friends', 'likes', 'feed'];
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

function whatsApp(content: (facts: Facts) => JsonObject, field = 'messages'): Recipe {
  const metadata = { display_phone_number: '12025550101', phone_number_id: '630000000000001' };
  return change('whatsapp_business_account', field, (facts) => ({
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

const echo = ({ unique, text }: Facts): JsonObject => ({ message: { mid: `m_${unique}`, is_echo: true, text } });

function whatsAppText({ unique, seconds, text }: Facts): JsonObject {
  return { from: PHONE, id: `wamid.${unique}`, timestamp: String(seconds), type: 'text', text: { body: text } };
}

function threads(field: string): Recipe {
  const value = ({ id, unique, from, text, time }: Facts): JsonObject => ({
    id: unique,
    username: from,
    text,
    root_post: { id: '780000000000001', owner_id: id },
    timestamp: `${new Date(time).toISOString().slice(0, 19)}+0000`,
  });
  return { ...change('threads', field, value), list: 'values' };
}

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
  'page.edit': feed('comment', ({ id, unique, text }) => ({
    verb: 'edited',
    comment_id: `${id}_${unique}`,
    message: text,
  })),
  'page.removal': feed('comment', ({ id, unique }) => ({ verb: 'remove', comment_id: `${id}_${unique}` })),
  'page.mention': change('page', 'mention', ({ unique, text }) => ({
    item: 'post',
    verb: 'add',
    post_id: `${PERSON}_${unique}`,
    message: text,
  })),
  'page.review': change('page', 'ratings', ({ unique, from, text, seconds }) => ({
    item: 'rating',
    verb: 'add',
    open_graph_story_id: unique,
    reviewer_name: from,
    recommendation_type: 'POSITIVE',
    review_text: text,
    created_time: seconds,
  })),
  'page.message': event('page', message),
  'page.echo': event('page', (facts) => ({ ...echo(facts), sender: { id: facts.id }, recipient: { id: PERSON } })),
  'page.receipt': event('page', ({ unique, time }) => ({ sender: { id: unique }, read: { watermark: time } })),
  'page.postback': event('page', ({ unique, text }) => ({
    postback: { mid: `m_${unique}`, title: text, payload: 'SAMPLE' },
  })),
  'page.referral': event('page', ({ unique }) => ({
    referral: { ref: unique, source: 'SHORTLINK', type: 'OPEN_THREAD' },
  })),
  'page.standby': { ...event('page', message), list: 'standby' },
  'instagram.reaction': event('instagram', ({ unique }) => ({
    reaction: { mid: `m_${unique}`, action: 'react', emoji: '❤️' },
  })),
  'instagram.mention': change('instagram', 'mentions', ({ unique }) => ({
    media_id: '17800000000000001',
    comment_id: unique,
  })),
  'instagram.message': event('instagram', message),
  'instagram.comment': change('instagram', 'comments', ({ unique, from, text }) => ({
    id: unique,
    text,
    from: { id: PERSON, username: from },
    media: { id: '17800000000000001', media_product_type: 'FEED' },
  })),
  'whatsapp.message': whatsApp((facts) => ({
    contacts: [{ profile: { name: facts.from }, wa_id: PHONE }],
    messages: [whatsAppText(facts)],
  })),
  'whatsapp.receipt': status('delivered'),
  'whatsapp.failure': status('failed', { errors: [{ code: 131026, title: 'Message undeliverable' }] }),
  'whatsapp.echo': whatsApp(
    (facts) => ({ message_echoes: [{ ...whatsAppText(facts), to: PHONE, from: '12025550101' }] }),
    'smb_message_echoes',
  ),
  'whatsapp.call': whatsApp(
    ({ unique, seconds }) => ({
      calls: [{ id: `wacid.${unique}`, from: PHONE, event: 'connect', timestamp: String(seconds) }],
    }),
    'calls',
  ),
  'whatsapp.history': whatsApp(
    (facts) => ({
      history: [
        {
          metadata: { phase: 0, chunk_order: 1, progress: 100 },
          threads: [{ id: PHONE, messages: [whatsAppText(facts)] }],
        },
      ],
    }),
    'history',
  ),
  'threads.comment': threads('replies'),
  'threads.mention': threads('mentions'),
  'user.update': {
    object: 'user',
    list: 'changed_fields',
    item: ({ index }) => USER_FIELDS[index] ?? `field_${index}`,
  },
  'permissions.grant': change('permissions', 'pages_show_list', ({ unique }) => ({
    verb: 'granted',
    target_ids: [unique],
  })),
  'permissions.revoke': change('permissions', 'pages_show_list', ({ unique }) => ({
    verb: 'revoked',
    target_ids: [unique],
  })),
} satisfies Record<string, Recipe>;

export type SampleName = keyof typeof RECIPES;

export const SAMPLE_NAMES = Object.keys(RECIPES).sort() as [SampleName, ...SampleName[]];

/**
 * A realistic callback. Each call makes new changes; send the same result twice for a redelivery.
 *
 * @example
 * sample('page.comment', { count: 12, text: 'Lovely glaze' });
 */
export function sample(name: SampleName, options: SampleOptions = {}): Sample {
  if (!Object.hasOwn(RECIPES, name))
    throw new TypeError(`There is no sample "${name}". There are: ${SAMPLE_NAMES.join(', ')}`);
  const { object, list, item }: Recipe = RECIPES[name];
  const {
    id = SAMPLE_IDS[object],
    count = 1,
    from = 'Orla Venn',
    text = 'Two tickets for Friday',
    time = Date.now(),
  } = options;
  const seconds = Math.floor(time / 1000);
  const items = Array.from({ length: count }, (_, index) =>
    item({ id, from, text, time, seconds, index, unique: `9${randomInt(1e13, 1e14)}` }),
  );
  const entry = { id, time: list === 'messaging' || list === 'standby' ? time : seconds, [list]: items };
  const threadsBody = { topic: 'moderate', target_id: id, time: seconds, values: count === 1 ? items[0] : items };
  return {
    topic: `${object}:${id}`,
    body: toMetaJson(object === 'threads' ? threadsBody : { object, entry: [entry] }),
  };
}

/** Meta escapes slashes and everything beyond ASCII. */
export function toMetaJson(value: unknown): string {
  return JSON.stringify(value)
    .replaceAll('/', '\\/')
    .replace(/[\u007f-\uffff]/g, unicodeEscape);
}
