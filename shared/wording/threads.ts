// Words for a Threads account's changes.
import { asObject, asText, isObject } from '../json.ts';
import { terms } from './formats.ts';
import type { Product, Reading, Wording } from './wording.ts';

const WORDINGS: Record<string, Wording[]> = {
  replies: [{ kind: 'comment', say: '{who} replied[ with {media_type|media}]', quote: '{text}' }],
  mentions: [
    { when: { is_quote_post: true }, kind: 'mention', say: '{who} mentioned you in a quote', quote: '{text}' },
    { kind: 'mention', say: '{who} mentioned you', quote: '{text}' },
  ],
  publish: [{ kind: 'echo', say: 'You posted[ {media_type|media}]', quote: '{text}' }],
  delete: [{ kind: 'echo', say: 'You deleted a post' }],
};

function read(field: string, value: unknown): Reading {
  if (!isObject(value)) return { key: '', facts: {} };
  const from = asText(value.username);
  const root = asObject(value.root_post);
  // The topic of a change with a root post is that post's owner.
  const account = field === 'publish' || field === 'delete' ? from : root.owner_id ? asText(root.username) : undefined;
  const isReply = field === 'replies';
  return {
    key: field,
    facts: value,
    from,
    text: asText(value.text),
    // Threads sends no id of the author.
    own: isReply && (value.is_reply_owned_by_me === true || (from !== undefined && from === root.username)),
    accountName: account && `@${account}`,
    ref: { postId: isReply ? root.id : value.id, commentId: isReply ? value.id : undefined, url: value.permalink },
  };
}

export const THREADS: Product = {
  read,
  wordings: WORDINGS,
  formats: {
    media: terms(
      { image: 'a photo', video: 'a video', audio: 'a recording', carousel_album: 'an album' },
      () => undefined,
    ),
  },
};
