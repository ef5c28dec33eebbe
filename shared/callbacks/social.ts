import { asText, type JsonObject } from '../json.ts';
import type { Identity } from './change.ts';
import { toMilliseconds } from './time.ts';

/** With these verbs, `created_time` can be the time of the post or comment, and not of the change. */
const TOGGLES = new Set<unknown>(['hide', 'unhide', 'block', 'unblock', 'mute']);

/** Identifies a Page's feed, mentions, ratings and leads. Undefined for its other fields. */
export function identifyPage(field: string, value: JsonObject, sentAt: number | undefined): Identity | undefined {
  const time = toMilliseconds(value.created_time);
  if (field === 'leadgen') return { field, identity: asText(value.leadgen_id) ?? value, time };
  if (field !== 'feed' && field !== 'mention' && field !== 'ratings') return undefined;

  // Some things can happen again with the same value, such as a like after an unlike. If they have no time of their
  // own, they are told apart by when Meta sent them.
  const isReaction = field !== 'mention' && (value.item === 'reaction' || value.item === 'like');
  const happensOnce = !isReaction && (value.verb === 'add' || value.verb === 'remove');
  const hasOwnTime = time !== undefined && !TOGGLES.has(value.verb);
  return {
    field,
    identity: hasOwnTime || happensOnce ? value : [value, sentAt],
    // An edit or a removal can carry the time of the original.
    time: value.verb === 'add' ? time : (sentAt ?? time),
  };
}

/** Identifies Instagram's comments, mentions and story insights. Undefined for its other fields. */
export function identifyInstagram(field: string, value: JsonObject): Identity | undefined {
  const id = asText(value.id);
  const mediaId = asText(value.media_id);
  const commentId = asText(value.comment_id);
  switch (field) {
    case 'comments':
    case 'live_comments':
      return { field, identity: id ?? commentId ?? value };
    case 'mentions':
      return { field, identity: mediaId ? [mediaId, commentId] : value };
    case 'story_insights':
      return { field, identity: mediaId ?? value };
    default:
      return undefined;
  }
}

/** Undefined for a value without an id. */
export function identifyThreads(field: string, value: JsonObject): Identity | undefined {
  const identity = asText(value.id);
  return identity ? { field, identity, time: toMilliseconds(value.deleted_at ?? value.timestamp) } : undefined;
}
