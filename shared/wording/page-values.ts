// Picks out and formats the values that page.ts puts into words.
import { asObject, asText, isObject, type JsonObject } from '../json.ts';
import { type Format, terms } from './formats.ts';
import type { Reading } from './wording.ts';

/** Facebook itself causes the changes with these verbs, whoever they name as the author. */
const BY_FACEBOOK = new Set<unknown>(['block', 'unblock', 'mute']);

export function readPage(field: string, value: unknown, pageId: string): Reading {
  if (!isObject(value)) return { key: Array.isArray(value) ? '' : 'withoutDetails', facts: { value } };
  const author = asObject(value.from);
  const senderId = asText(author.id) ?? asText(value.from) ?? asText(value.sender_id) ?? asText(value.reviewer_id);
  const from = asText(author.name) ?? asText(value.sender_name) ?? asText(value.reviewer_name);
  const parentId = asText(value.parent_id);
  const isReply = Boolean(parentId && value.post_id && lastPart(parentId) !== lastPart(value.post_id));
  const on = value.comment_id ? 'a comment' : field === 'ratings' ? 'a review' : 'a post';
  return {
    key: field,
    facts: {
      ...value,
      verb: value.verb ?? 'add',
      item: asText(value.item) ?? (field === 'ratings' ? 'rating' : 'something'),
      isReply,
      on,
    },
    from,
    text: asText(value.message) ?? asText(value.review_text) ?? asText(value.reaction_type),
    own: senderId === pageId && !BY_FACEBOOK.has(value.verb),
    accountName: senderId === pageId ? from : undefined,
    ref: {
      senderId: senderId ?? value.user_id,
      postId: value.post_id,
      commentId: value.comment_id,
      mediaId: value.photo_id ?? value.video_id ?? (/videos$/.test(field) ? value.id : undefined),
      leadId: value.leadgen_id,
      url: permalinkOf(value, isReply),
    },
  };
}

/**
 * The id of a post or comment is two numbers joined by `_`. This gives the second, which identifies the post or comment
 * itself.
 */
function lastPart(id: unknown): string | undefined {
  return asText(id)?.split('_').at(-1);
}

/**
 * Meta gives only the post's permalink. For a comment, this adds the query that Facebook's own links use to open it.
 */
function permalinkOf(value: JsonObject, isReply: boolean): string | undefined {
  const url = URL.parse(asText(asObject(value.post).permalink_url ?? value.permalink_url) ?? '');
  const commentId = lastPart(value.comment_id);
  const isGone = value.item === 'comment' && value.verb === 'remove';
  if (url && commentId && !isGone && !url.searchParams.has('comment_id')) {
    const parentId = isReply && lastPart(value.parent_id);
    url.searchParams.set('comment_id', parentId || commentId);
    if (parentId && parentId !== commentId) url.searchParams.set('reply_comment_id', commentId);
  }
  return url?.href;
}

const NAMED_ITEMS = terms({ status: 'post', share: 'shared link or post', rating: 'review' });

export const PAGE_FORMATS: Record<string, Format> = {
  thing(item) {
    const name = NAMED_ITEMS(item);
    return name && name !== 'something' ? `${/^[aeiou]/.test(name) ? 'an' : 'a'} ${name}` : 'something';
  },
  part: terms({ ratings: 'reviews', founded: 'founding date', phone: 'phone number', hours: 'opening hours' }),
  face: terms({
    like: '👍 like',
    love: '❤️ love',
    care: '🥰 care',
    haha: '😆 haha',
    wow: '😮 wow',
    sad: '😢 sad',
    sorry: '😢 sad',
    angry: '😠 angry',
    anger: '😠 angry',
  }),
  advice: terms({ positive: 'recommends', negative: 'does not recommend' }, () => undefined),
  stars: (rating) => (/^[1-5]$/.test(asText(rating) ?? '') ? `${rating} of 5 stars` : undefined),
  flag: terms({ 1: "it may hold someone else's content" }, () => undefined),
};
