// Words for an Instagram account's changes. Its messages are in messenger.ts.
import { asObject, asText, isObject } from '../json.ts';
import { number, terms } from './formats.ts';
import type { Product, Reading, Wording } from './wording.ts';

const WORDINGS: Record<string, Wording[]> = {
  comments: [
    { when: { parent_id: true }, kind: 'comment', say: '{who} replied to a comment', quote: '{text}' },
    { kind: 'comment', say: '{who} commented[ on {media.media_product_type|media}]', quote: '{text}' },
  ],
  live_comments: [{ kind: 'comment', say: '{who} commented on your live video', quote: '{text}' }],
  mentions: [
    { when: { comment_id: true }, kind: 'mention', say: '{who} mentioned you in a comment', quote: '{text}' },
    { kind: 'mention', say: '{who} mentioned you in a post', quote: '{text}' },
  ],
  story_insights: [
    {
      say: 'Your story has ended[. Reach: {reach|count}][, views: {views,impressions|count}][, replies: {replies|count}]',
    },
  ],
  follow: [{ say: '{who} followed you' }],
  story_reactions: [{ say: '{who} reacted to your story', quote: '{emoji,reaction}' }],
  story_poll_response: [{ say: "{who} voted in your story's poll" }],
  comment_poll_response: [{ say: '{who} voted in your poll' }],
  share_to_story: [{ say: '{who} shared your post to a story' }],
};

function read(field: string, value: unknown, accountId: string): Reading {
  if (!isObject(value)) return { key: '', facts: {} };
  const author = asObject(value.from);
  const from = asText(author.username);
  const own = asText(author.id) === accountId;
  return {
    key: field,
    facts: value,
    from,
    text: asText(value.text),
    own,
    accountName: own && from ? `@${from}` : undefined,
    ref: {
      senderId: author.id,
      commentId: value.comment_id ?? (field.endsWith('comments') ? value.id : undefined),
      mediaId: value.media_id ?? asObject(value.media).id,
      url: value.permalink ?? asObject(value.media).permalink,
    },
  };
}

export const INSTAGRAM: Product = {
  read,
  wordings: WORDINGS,
  formats: {
    media: terms({ reels: 'your reel', ad: 'your ad', story: 'your story' }, () => undefined),
    // Meta sends -1 for a count that is too small to give.
    count: (value) => (value === -1 ? 'under 5' : number(value)),
  },
};
