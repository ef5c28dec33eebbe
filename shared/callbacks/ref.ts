import { asText } from '../json.ts';

export const REF_IDS = [
  'senderId',
  'recipientId',
  'messageId',
  'postId',
  'commentId',
  'mediaId',
  'leadId',
  'phoneNumberId',
  'groupId',
] as const;

/** What an app needs to open a change without asking anyone: Meta's ids for it, and its permalink as `url`. */
export type Ref = Partial<Record<(typeof REF_IDS)[number] | 'url', string>>;

/** The values of a callback that may make a `Ref`. */
export type RawRef = Partial<Record<keyof Ref, unknown>>;

export const MAX_LINK_LENGTH = 500;
/** Instagram's message ids, the longest, have about 200 characters. */
const ID = /^[\w.:$@=+/-]{1,256}$/;

/** Leaves out what cannot be an id or a web address, since a `Ref` goes into pushes and links unescaped. */
export function toRef(raw: RawRef): Ref {
  const ref: Ref = {};
  for (const name of REF_IDS) {
    const id = asText(raw[name]);
    if (id && ID.test(id)) ref[name] = id;
  }
  const url = typeof raw.url === 'string' ? URL.parse(raw.url) : null;
  if (url && /^https?:$/.test(url.protocol) && url.href.length <= MAX_LINK_LENGTH) ref.url = url.href;
  return ref;
}
