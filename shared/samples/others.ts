import type { JsonObject } from '../json.ts';
import { change, type Facts, PERSON, type Recipe } from './recipe.ts';

const USER_FIELDS = ['name', 'email', 'friends', 'likes', 'feed'];

function threads(field: string): Recipe {
  const value = ({ id, unique, from, text, time }: Facts): JsonObject => ({
    id: unique,
    username: from,
    text,
    root_post: { id: '780000000000001', owner_id: id },
    timestamp: `${new Date(time).toISOString().slice(0, 19)}+0000`,
  });
  return { ...change('threads', field, value), list: 'values' };
}

/** Instagram's changes, Threads, and Facebook's users. */
export const OTHER_SAMPLES = {
  'instagram.mention': change('instagram', 'mentions', ({ unique }) => ({
    media_id: '17800000000000001',
    comment_id: unique,
  })),
  'instagram.comment': change('instagram', 'comments', ({ unique, from, text }) => ({
    id: unique,
    text,
    from: { id: PERSON, username: from },
    media: { id: '17800000000000001', media_product_type: 'FEED' },
  })),
  'instagram.own-comment': change('instagram', 'comments', ({ id, unique, text }) => ({
    id: unique,
    text,
    from: { id, username: 'harbour.pottery' },
    media: { id: '17800000000000001', media_product_type: 'FEED' },
  })),
  'instagram.story-insights': change('instagram', 'story_insights', ({ unique }) => ({
    media_id: unique,
    reach: 440,
    replies: 6,
  })),
  'threads.echo': threads('publish'),
  'threads.comment': threads('replies'),
  'threads.mention': threads('mentions'),
  'user.update': {
    object: 'user',
    list: 'changed_fields',
    item: ({ index }) => USER_FIELDS[index] ?? `field_${index}`,
  },
  'permissions.grant': change('permissions', 'pages_show_list', ({ unique }) => ({
    verb: 'granted',
    target_ids: [unique],
  })),
  'permissions.revoke': change('permissions', 'pages_show_list', ({ unique }) => ({
    verb: 'revoked',
    target_ids: [unique],
  })),
} satisfies Record<string, Recipe>;
