import { type Change, idOf, isQuiet, type Kind, objectOf } from '../callbacks/change.ts';
import { fieldOfEvent, isMessengerEvent } from '../callbacks/messenger-event.ts';
import { type Ref, toRef } from '../callbacks/ref.ts';
import { isObject, type JsonObject } from '../json.ts';
import { describeUnknown } from './fallback.ts';
import { SECRET } from './formats.ts';
import { INSTAGRAM } from './instagram.ts';
import { MESSENGER } from './messenger.ts';
import { PAGE } from './page.ts';
import { THREADS } from './threads.ts';
import { PERMISSIONS, USER } from './user.ts';
import { WHATSAPP } from './whatsapp.ts';
import {
  applies,
  fillHeadline,
  fillQuote,
  type Product,
  shortName,
  toName,
  type Wording,
  withQuote,
} from './wording.ts';

/** What a change means to a person. */
export interface Description {
  kind: Kind;
  /** Who wrote what, where Meta tells. */
  from?: string;
  text?: string;
  /** What happened, without anything that people wrote: "Orla Venn commented". */
  headline: string;
  /** All that a push of it alone says: "Orla Venn commented: Lovely glaze". */
  summary: string;
  ref: Ref;
  /** What it tells of its own account's name. */
  accountName?: string;
}

const PRODUCTS = new Map<string, Product>([
  ['page', PAGE],
  ['instagram', INSTAGRAM],
  ['whatsapp_business_account', WHATSAPP],
  ['threads', THREADS],
  ['user', USER],
  ['permissions', PERMISSIONS],
]);

const UNKNOWN: Product = { read: (key) => ({ key, facts: {} }), wordings: {} };

/** Never throws. It needs only what is stored of a change, so a change's words need not be stored. */
export function describe(change: Pick<Change, 'topic' | 'field' | 'value' | 'context'>): Description {
  const { topic, field, context } = change;
  const value = SECRET.test(field) && !isObject(change.value) ? null : change.value;
  const product = isEvent(field, value) ? MESSENGER : (PRODUCTS.get(objectOf(topic)) ?? UNKNOWN);
  const { key, from, text, ref = {}, own, quiet, accountName, ...reading } = product.read(field, value, idOf(topic));
  const sender = from?.trim() || undefined;
  const facts = { ...context, ...reading.facts, field, from: sender, text, who: own ? 'You' : (sender ?? 'Someone') };
  const chosen: Chosen = choose(product, key, facts) ?? describeUnknown(field, value);
  const { kind = 'other', headline, quote, chat } = chosen;
  const chatLine = chat && quote && (sender ? withQuote(shortName(sender), quote) : quote);
  return {
    kind: quiet ?? (own && !isQuiet(kind) ? 'echo' : kind),
    from,
    text: text ?? quote,
    headline,
    summary: chatLine || withQuote(headline, quote),
    ref: toRef(ref),
    accountName: accountName && toName(accountName),
  };
}

/** An event without a sender is known by its field, which comes from the event itself. */
function isEvent(field: string, value: unknown): boolean {
  return isObject(value) && (field === 'standby' || isMessengerEvent(value) || fieldOfEvent(value) === field);
}

type Chosen = Pick<Wording, 'kind' | 'chat'> & { headline: string; quote?: string };

function choose(product: Product, key: string, facts: JsonObject): Chosen | undefined {
  for (const wording of Object.hasOwn(product.wordings, key) ? (product.wordings[key] ?? []) : []) {
    const headline = applies(wording, facts) && fillHeadline(wording.say, facts, product);
    if (headline) return { ...wording, headline, quote: fillQuote(wording, facts, product) };
  }
  return undefined;
}
