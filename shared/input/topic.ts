// The one reader of topics and of rules' patterns, for the API, the command line, the console and the test kit.
import { isTopic, MAX_TOPIC_LENGTH } from '../callbacks/change.ts';
import { knownObject, nearestObject, objectMeantBy, WHATSAPP_OBJECT } from './objects.ts';
import { cleanOf, isQuoted, type Reading, tidy } from './reading.ts';

const EXAMPLE = 'page:410000000000001';
const TOPIC_FORM = `must look like ${EXAMPLE}, in at most ${MAX_TOPIC_LENGTH} characters`;
const PATTERN_FORM = `must look like ${EXAMPLE}, page:* or *`;
const TARGET_FORM = `must be an object such as page, or a topic such as ${EXAMPLE}`;

const WEB_ADDRESS = /^(https?:\/\/|www\.|([\w-]+\.)?(facebook|fb|instagram|threads|whatsapp|wa|m)\.(com|net|me)\b)/i;
const PHONE_NUMBER = /^(tel:)?([+(]|0\d)[\d\s().\p{Pd}]{6,}$/u;
/** Digits with separators between or around them, as a spreadsheet or a sentence leaves them. */
const BROKEN_NUMBER = /^[#+(]?\d[\d\s.,;'’()/\p{Pd}]*(e\+\d+)?$/iu;
/** Digits that still have a placeholder's brackets, a second colon or a remark, as in `<123>` or `123 (Shop)`. */
const DECORATED_NUMBER = /^([<{[:]+\s*\d+\s*[>}\]]*|\d+\s+\(.*\))$/;
/** What a program or a page of the docs writes where the id is missing. */
const PLACEHOLDER = /^(undefined|null|NaN|None|\$?[<{]+[\w -]*id[>}]+)$/i;

const WHERE_IDS_ARE = new Map([
  ['page', "A Page's id is on the Page, under About, Page transparency"],
  ['instagram', "An Instagram account's id is in Meta Business Suite, under Settings, Accounts, Instagram accounts"],
  [WHATSAPP_OBJECT, "The WhatsApp Business Account's id is in the app's dashboard, under WhatsApp, API Setup"],
]);

/**
 * Reads a topic as a person typed it. An object that is not known here stays as it is, since Meta adds objects.
 *
 * @example
 * readTopic(' WhatsApp: 520000000000001'); // { value: 'whatsapp_business_account:520000000000001' }
 */
export function readTopic(text: string): Reading {
  const reading = read(text, TOPIC_FORM);
  return 'value' in reading && reading.value.endsWith(':*') ? { problem: TOPIC_FORM } : reading;
}

/** Reads what chooses a rule's topics: a topic, `<object>:*` or `*`. */
export function readPattern(text: string): Reading {
  if (tidy(text) === '*') return { value: '*' };
  const reading = read(text, PATTERN_FORM);
  return 'value' in reading && /\*.|[^:]\*/s.test(reading.value) ? { problem: PATTERN_FORM } : reading;
}

/** Reads what a device can be subscribed to: a topic, or the wildcard `<object>:*` or `*`. */
export function readSubscribable(text: string): Reading {
  const reading = readTopic(text);
  return 'problem' in reading && text.includes('*') ? readPattern(text) : reading;
}

/** Reads what a subscription at Meta is for: a topic, or an object alone for the app's own subscription. */
export function readTarget(text: string): Reading {
  const word = tidy(text);
  const topic = /^[a-z][\w -]*$/i.test(word) ? undefined : readTopic(text);
  if (topic && 'problem' in topic && topic.problem !== TOPIC_FORM) return topic;
  const meant = topic || knownObject(word) ? undefined : objectMeantBy(word);
  if (meant) return { problem: `is an object that Meta does not send. Did you mean ${meant}?` };
  const value = topic ? (cleanOf(topic) ?? '') : (knownObject(word) ?? word);
  return /^\w{1,64}(:\w{1,64})?$/.test(value) ? { value } : { problem: TARGET_FORM };
}

/** Reads the id of one of an object's accounts. A whole topic of that object will do too. */
export function readId(text: string, object: string): Reading {
  const reading = readTopic(/^[\w\s]+:(?!\/)/.test(text) ? text : `${object}:${text}`);
  if ('problem' in reading) return reading;
  const topic = split(reading.value);
  return topic.object === object
    ? { value: topic.id }
    : { problem: `must be an id of ${object}, not of ${topic.object}` };
}

/**
 * Why a clean topic, pattern or object may still never match. These are not refused, as each of them could be right.
 */
export function doubtAbout(topic: string): string | undefined {
  if (topic === '*') return undefined;
  const { object, id } = split(topic.includes(':') ? topic : `${topic}:*`);
  if (!knownObject(object))
    return `"${object}" is not one of Meta's usual objects. Did you mean ${nearestObject(object)}?`;
  if (!/^(\d+|\*)$/.test(id)) return `Meta's ids are digits, and "${id}" is not. ${whereToFindId(object)}`;
  if (object === WHATSAPP_OBJECT && /^\d{10,13}$/.test(id))
    return `${id} is as short as a phone number. ${whereToFindId(object)}`;
  return undefined;
}

function read(text: string, form: string): Reading {
  const whole = tidy(text);
  const mistaken = mistakenForId(whole, undefined);
  if (mistaken) return { problem: mistaken };
  if (!text.isWellFormed() || !isTopic(whole)) return { problem: form };

  const typed = split(whole);
  const object = knownObject(typed.object);
  if (!object) {
    const meant = objectMeantBy(typed.object);
    if (meant) return { problem: `has an object that Meta does not send. Did you mean ${meant}:${typed.id}?` };
    return isTopic(text.trim()) ? { value: text.trim() } : { problem: form };
  }

  // Digits are cleaned. Any other id stays as it is, since a callback that a test makes may have any id.
  const asTyped = text.includes(':') && !isQuoted(text) ? text : whole;
  const id = /^(\d+|\*)$/.test(tidy(typed.id)) ? tidy(typed.id) : split(asTyped).id;
  const problem = mistakenForId(typed.id, object) ?? (isTopic(`${object}:${id}`) ? undefined : form);
  return problem ? { problem } : { value: `${object}:${id}` };
}

function split(topic: string): { object: string; id: string } {
  const colon = topic.indexOf(':');
  return { object: topic.slice(0, colon).trim(), id: topic.slice(colon + 1).trim() };
}

/** Recognizes what people take for an id. Without an object, the text stood for a whole topic. */
function mistakenForId(text: string, object: string | undefined): string | undefined {
  const refusal = (what: string, product = object ?? productIn(text)): string =>
    `${what}, but a topic needs the id, as in ${product}:<id>. ${whereToFindId(product)}`;
  if (WEB_ADDRESS.test(text)) return refusal('is a web address');
  if (/^@[\w.]+$/.test(text)) return refusal('is a user name', object ?? 'instagram');
  if ((object ?? WHATSAPP_OBJECT) === WHATSAPP_OBJECT && PHONE_NUMBER.test(text))
    return refusal('is a phone number', WHATSAPP_OBJECT);
  if (!object || /^\d+$/.test(text)) return undefined;
  if (/^(\d+|\*)[\s,;]+\w+:/.test(text)) return 'holds several topics. Give each on its own';
  const isBroken = [BROKEN_NUMBER, DECORATED_NUMBER, PLACEHOLDER].some((pattern) => pattern.test(text));
  return isBroken ? `must have an id of digits alone. ${whereToFindId(object)}` : undefined;
}

function productIn(address: string): string {
  if (/instagram\./i.test(address)) return 'instagram';
  if (/threads\./i.test(address)) return 'threads';
  return /\b(wa\.me|whatsapp\.)/i.test(address) ? WHATSAPP_OBJECT : 'page';
}

function whereToFindId(object: string): string {
  const place = WHERE_IDS_ARE.get(object);
  return `${place ? `${place}, and ` : ''}"graphpush topics" lists the topics that callbacks have come for.`;
}
