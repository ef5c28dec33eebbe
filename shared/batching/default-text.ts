import { isTestTopic, KINDS, type Kind, objectOf } from '../graph/change.ts';
import { type Tally, total } from './tally.ts';

export interface Text {
  title: string;
  body: string;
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

const MESSENGER_FIELD = /^(messag|standby$)/;
const KINDS_NAMED = 3;

/** One change shows itself ("Orla Venn: Two tickets for Friday"); several are counted ("12 comments and 3 messages"). */
export function defaultText(topic: string, tallies: Tally[]): Text {
  const [first] = tallies;
  return { title: titleOf(topic, tallies), body: first && total(tallies) === 1 ? describe(first) : summarize(tallies) };
}

function titleOf(topic: string, tallies: Tally[]): string {
  const object = objectOf(topic);
  const messenger = object === 'page' && tallies.every(({ field }) => MESSENGER_FIELD.test(field));
  const product = messenger ? 'Messenger' : (PRODUCTS.get(object) ?? sentence(object));
  return isTestTopic(topic) ? `${product} (test)` : product;
}

function describe({ kind, field, latest }: Tally): string {
  const [one, , did] = WORDS[kind];
  const [from, text] = [latest[0]?.from?.trim(), latest[0]?.text?.trim()];
  if (kind === 'message' && text) return from ? `${from}: ${text}` : text;
  if (kind === 'other' && text && !from) return `${sentence(field)}: ${text}`;
  let lead = from ? `New ${one} from ${from}` : `New ${one}`;
  if (from && did) lead = `${from} ${did}`;
  else if (kind === 'other' || kind === 'permission') lead = `${sentence(one)}: ${field.replaceAll('_', ' ')}`;
  else if (kind === 'failure') lead = 'Failed';
  return text ? `${lead}: ${text}` : lead;
}

function summarize(tallies: Tally[]): string {
  const counts = KINDS.map((kind) => ({ kind, count: total(tallies.filter((tally) => tally.kind === kind)) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  const named = counts.length > KINDS_NAMED + 1 ? counts.slice(0, KINDS_NAMED) : counts;
  const phrases = named.map(({ kind, count }) => `${count.toLocaleString('en')} ${WORDS[kind][count === 1 ? 0 : 1]}`);
  if (named.length < counts.length) phrases.push(`${total(counts.slice(KINDS_NAMED)).toLocaleString('en')} more`);
  return new Intl.ListFormat('en-GB').format(phrases);
}

function sentence(name: string): string {
  return name.replaceAll('_', ' ').replace(/^./u, (letter) => letter.toUpperCase());
}
