import { type KindCount, type Latest, latestOf, total } from '../batching/kind-counts.ts';
import { isTestTopic, KINDS, type Kind, objectOf } from '../callbacks/change.ts';
import { capitalized, oneLine } from '../text.ts';
import { shortName, withQuote } from '../wording/wording.ts';

export interface Text {
  title: string;
  body: string;
}

export interface TextOptions {
  /** The topic's name. */
  name?: string;
  /** Whether a count is followed by the newest change's words. */
  preview?: boolean;
}

const PRODUCTS = new Map([
  ['page', 'Facebook Page'],
  ['user', 'Facebook'],
  ['permissions', 'Facebook'],
  ['instagram', 'Instagram'],
  ['whatsapp_business_account', 'WhatsApp'],
  ['threads', 'Threads'],
]);

/** A kind's name, and what its author did, if that reads better than "Name: text". */
const WORDS: Record<Kind, [one: string, many: string, did?: string]> = {
  message: ['message', 'messages'],
  comment: ['comment', 'comments', 'commented'],
  mention: ['mention', 'mentions', 'mentioned you'],
  lead: ['lead', 'leads'],
  call: ['call', 'calls', 'called'],
  failure: ['failure', 'failures'],
  review: ['review', 'reviews', 'left a review'],
  post: ['post', 'posts', 'posted'],
  reaction: ['reaction', 'reactions', 'reacted'],
  postback: ['button tap', 'button taps', 'tapped'],
  referral: ['referral', 'referrals'],
  edit: ['edit', 'edits', 'made an edit'],
  removal: ['removal', 'removals', 'removed something'],
  permission: ['permission change', 'permission changes'],
  other: ['update', 'updates'],
  echo: ['sent message', 'sent messages'],
  receipt: ['receipt', 'receipts'],
  standby: ['standby event', 'standby events'],
  history: ['history update', 'history updates'],
};
const OWN_ACTIONS = ['action of your own', 'actions of your own'];

const MESSENGER_FIELD = /^(messag|(standby|calls|order|payment|pre_checkout|checkout_update|policy_enforcement)$)/;
const KINDS_NAMED = 3;
const SEPARATOR = ' · ';

/**
 * One change shows itself ("Orla Venn: Two tickets for Friday"); several are counted ("12 comments and 3 messages").
 */
export function defaultText(topic: string, kindCounts: KindCount[], { name, preview }: TextOptions = {}): Text {
  const title = titleOf(topic, kindCounts, name);
  const [newest] = latestOf(kindCounts);
  if (newest && total(kindCounts) === 1) return { title, body: summaryOf(newest) };
  return { title, body: countOf(kindCounts) + (newest && preview ? SEPARATOR + oneLine(summaryOf(newest)) : '') };
}

/** A change's one line. An earlier version stored none, so for its changes the line is made from their kind. */
export function summaryOf({ summary, kind, field, from, text }: Latest): string {
  if (summary !== undefined) return summary;
  const [one, , did] = WORDS[kind];
  const name = shortName(from ?? '');
  const quote = text?.trim();
  if (kind === 'message' && quote) return name ? withQuote(name, quote) : quote;
  if (name) return withQuote(did ? `${name} ${did}` : `New ${one} from ${name}`, quote);
  if (kind === 'other' || kind === 'permission') return withQuote(sentence(field), quote);
  return withQuote(kind === 'failure' ? 'Failed' : `New ${one}`, quote);
}

function titleOf(topic: string, kindCounts: KindCount[], name: string | undefined): string {
  const object = objectOf(topic);
  const messenger = object === 'page' && kindCounts.every(({ field }) => MESSENGER_FIELD.test(field));
  const product = messenger ? 'Messenger' : (PRODUCTS.get(object) ?? sentence(object));
  const title = name ? shortName(name) + SEPARATOR + product.replace(/ Page$/, '') : product;
  return isTestTopic(topic) ? `${title} (test)` : title;
}

function countOf(kindCounts: KindCount[]): string {
  const counts = KINDS.map((kind) => kindCounts.filter((kindCount) => kindCount.kind === kind))
    .filter((alike) => alike.length > 0)
    .sort((a, b) => total(b) - total(a));
  const named = counts.length > KINDS_NAMED + 1 ? counts.slice(0, KINDS_NAMED) : counts;
  const phrases = named.map(phraseOf);
  if (named.length < counts.length)
    phrases.push(`${total(counts.slice(KINDS_NAMED).flat()).toLocaleString('en')} more`);
  return new Intl.ListFormat('en-GB').format(phrases);
}

/** Words the counts of one kind, as in "12 comments". */
function phraseOf(alike: KindCount[]): string {
  const { kind } = alike[0] as KindCount;
  const areActions = kind === 'echo' && !alike.every(({ field }) => field.endsWith('echoes'));
  const count = total(alike);
  return `${count.toLocaleString('en')} ${(areActions ? OWN_ACTIONS : WORDS[kind])[count === 1 ? 0 : 1]}`;
}

function sentence(name: string): string {
  return shortName(capitalized(name.replaceAll('_', ' ')));
}
