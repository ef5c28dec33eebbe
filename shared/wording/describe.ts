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
  /** The sender's name and what they wrote, if Meta gives them. */
  from?: string;
  text?: string;
  /** The headline says what happened, without anything that people wrote: "Orla Venn commented". */
  headline: string;
  /**
   * The summary is the headline with what they wrote: "Orla Venn commented: Lovely glaze". A push of this one change
   * says it.
   */
  summary: string;
  ref: Ref;
  /** The name of the topic's account, if the change gives it. */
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

/**
 * Puts a change into words, and never throws. It needs only what is stored of a change, so the words need not be
 * stored.
 */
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

/**
 * Whether the value is a Messenger event. One that has no sender is recognised by its field, which was derived from the
 * event itself.
 */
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
