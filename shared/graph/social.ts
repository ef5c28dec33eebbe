import { asObject, asText, type JsonObject } from '../json.ts';
import type { Kind, Reading } from './change.ts';
import { toMilliseconds } from './time.ts';

const ITEM_KINDS = new Map<unknown, Kind>([
  ['comment', 'comment'],
  ['reaction', 'reaction'],
  ['like', 'reaction'],
  ['rating', 'review'],
  ...['post', 'status', 'photo', 'video', 'share', 'album', 'event'].map((item): [string, Kind] => [item, 'post']),
]);

/** The `created_time` beside these can be that of the post or comment. */
const TOGGLES = new Set<unknown>(['hide', 'unhide', 'block', 'unblock', 'mute']);

const THREADS_KINDS = new Map<string, Kind>([
  ['replies', 'comment'],
  ['mentions', 'mention'],
  ['publish', 'post'],
  ['delete', 'removal'],
]);

/** Reads a Page's feed, mentions, ratings and leads. Undefined for its other fields. */
export function readPage(field: string, value: JsonObject, sentAt: number | undefined): Reading | undefined {
  const time = toMilliseconds(value.created_time);
  if (field === 'leadgen') return { field, kind: 'lead', identity: asText(value.leadgen_id) ?? value, time };
  if (field !== 'feed' && field !== 'mention' && field !== 'ratings') return undefined;

  const subject = field === 'mention' ? 'mention' : (ITEM_KINDS.get(value.item) ?? 'other');
  // Like, unlike, like: what can happen again, and has no time of its own, is told apart by when it was sent.
  const happensOnce = subject !== 'reaction' && (value.verb === 'add' || value.verb === 'remove');
  const hasOwnTime = time !== undefined && !TOGGLES.has(value.verb);
  return {
    field,
    kind: kindOf(subject, value.verb),
    identity: hasOwnTime || happensOnce ? value : [value, sentAt],
    // An edit or a removal can carry the time of the original.
    time: value.verb === 'add' ? time : (sentAt ?? time),
    from: asText(asObject(value.from).name) ?? asText(value.sender_name) ?? asText(value.reviewer_name),
    text: asText(value.message) ?? asText(value.review_text) ?? asText(value.reaction_type),
  };
}

/** Reads Instagram's comments, mentions and story insights. Undefined for its other fields. */
export function readInstagram(field: string, value: JsonObject): Reading | undefined {
  const [id, mediaId, commentId] = [value.id, value.media_id, value.comment_id].map(asText);
  switch (field) {
    case 'comments':
    case 'live_comments': {
      const from = asText(asObject(value.from).username);
      return { field, kind: 'comment', identity: id ?? commentId ?? value, from, text: asText(value.text) };
    }
    case 'mentions':
      return { field, kind: 'mention', identity: mediaId ? [mediaId, commentId] : value };
    case 'story_insights':
      return { field, kind: 'other', identity: mediaId ?? value };
    default:
      return undefined;
  }
}

/** Undefined for a value without an id. */
export function readThreads(field: string, value: JsonObject): Reading | undefined {
  const identity = asText(value.id);
  if (identity === undefined) return undefined;
  const kind = THREADS_KINDS.get(field) ?? 'other';
  const time = toMilliseconds(value.deleted_at ?? value.timestamp);
  return { field, kind, identity, time, from: asText(value.username), text: asText(value.text) };
}

function kindOf(subject: Kind, verb: unknown): Kind {
  if (verb === 'add' || verb === undefined) return subject;
  if (verb === 'edit' || verb === 'edited') return subject === 'reaction' ? subject : 'edit';
  return verb === 'remove' ? 'removal' : 'other';
}
