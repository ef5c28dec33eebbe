// The object is the part of a topic before the colon. It names one of Meta's products, such as `page`.
import { closest, distance } from 'fastest-levenshtein';

export const WHATSAPP_OBJECT = 'whatsapp_business_account';

/** The objects that most topics have. */
const USUAL = ['page', 'instagram', WHATSAPP_OBJECT, 'threads', 'user', 'permissions'];

/** Meta's other objects, and `dashboard`, which stands for a sample from the dashboard that names none. */
const RARE = [
  'ad_account',
  'application',
  'catalog',
  'certificate_transparency',
  'group',
  'managed_meta_account',
  'payments',
  'dashboard',
];

const SHORT_NAMES = new Map([
  ['whatsapp', WHATSAPP_OBJECT],
  ['whatsapp_business', WHATSAPP_OBJECT],
  ['whatsapp_account', WHATSAPP_OBJECT],
  ['waba', WHATSAPP_OBJECT],
  ['wa', WHATSAPP_OBJECT],
  ['ig', 'instagram'],
  ['insta', 'instagram'],
  ['instagram_account', 'instagram'],
  ['instagram_business', 'instagram'],
  ['instagram_business_account', 'instagram'],
  ['facebook_page', 'page'],
  ['fb_page', 'page'],
]);

/** These are not read as `page`, because a Page's topic holds more than they name, or they may mean a user. */
const NAMES_OF_PAGE = ['facebook', 'fb', 'messenger'];

const spelled = (text: string): string => text.toLowerCase().replace(/[\s-]+/g, '_');
const lettersOf = (word: string): string => [...word].sort().join('');

const unspaced = (word: string): string => word.replaceAll('_', '');

const OBJECT_BY_NAME = new Map([
  ...[...USUAL, ...RARE].map((object) => [unspaced(object), object] as const),
  ...[...SHORT_NAMES].map(([name, object]) => [unspaced(name), object] as const),
]);

/** The object as Meta spells it, if the text names a known one. Meta's dashboard labels an id as in "Page ID: 123". */
export function knownObject(text: string): string | undefined {
  return OBJECT_BY_NAME.get(unspaced(spelled(text)).replace(/id$/, ''));
}

/** The usual object that an unknown one is almost surely a slip for: one letter is off, or two are swapped. */
export function objectMeantBy(text: string): string | undefined {
  const word = spelled(text);
  if (NAMES_OF_PAGE.includes(word)) return 'page';
  const isSlipFor = (name: string): boolean => distance(word, name) <= (lettersOf(word) === lettersOf(name) ? 2 : 1);
  const name = [...USUAL, 'whatsapp'].find(isSlipFor);
  return name && knownObject(name);
}

export function nearestObject(text: string): string {
  const word = spelled(text);
  return USUAL.find((name) => name.startsWith(word)) ?? closest(word, USUAL);
}
