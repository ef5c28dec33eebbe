import type { JsonObject } from '../json.ts';
import { change, type Facts, PERSON, type Recipe } from './recipe.ts';

const POST = '800000000000001';

function feed(item: string, more: (facts: Facts) => JsonObject): Recipe {
  return change('page', 'feed', (facts) => ({
    item,
    verb: 'add',
    from: { id: PERSON, name: facts.from },
    post_id: `${facts.id}_${facts.unique}`,
    created_time: facts.seconds,
    ...more(facts),
  }));
}

/** A comment on the sample post. Its id starts with the post's own id, and the post's with the Page's. */
function comment(more: (facts: Facts) => JsonObject): Recipe {
  return feed('comment', (facts) => ({
    post_id: `${facts.id}_${POST}`,
    parent_id: `${facts.id}_${POST}`,
    comment_id: `${POST}_${facts.unique}`,
    ...more(facts),
  }));
}

export const PAGE_SAMPLES = {
  'page.comment': comment(({ text }) => ({ message: text })),
  'page.post': feed('status', ({ text }) => ({ message: text, published: 1 })),
  'page.reaction': feed('reaction', () => ({ reaction_type: 'love' })),
  'page.lead': change('page', 'leadgen', ({ id, unique, seconds }) => ({
    leadgen_id: unique,
    form_id: '880000000000001',
    page_id: id,
    created_time: seconds,
  })),
  'page.edit': comment(({ text }) => ({ verb: 'edited', message: text })),
  'page.removal': comment(() => ({ verb: 'remove' })),
  'page.mention': change('page', 'mention', ({ unique, text }) => ({
    item: 'post',
    verb: 'add',
    post_id: `${PERSON}_${unique}`,
    message: text,
  })),
  'page.review': change('page', 'ratings', ({ unique, from, text, seconds }) => ({
    item: 'rating',
    verb: 'add',
    open_graph_story_id: unique,
    reviewer_name: from,
    recommendation_type: 'POSITIVE',
    review_text: text,
    created_time: seconds,
  })),
  'page.reply': comment(({ id, text }) => ({
    parent_id: `${POST}_810000000000001`,
    message: text,
    post: { permalink_url: `https://www.facebook.com/${id}/posts/${POST}` },
  })),
  'page.own-comment': comment(({ id, text }) => ({ from: { id, name: 'Harbour Pottery' }, message: text })),
  'page.hidden': comment(({ text }) => ({ verb: 'hide', message: text })),
  'page.live-video': change('page', 'live_videos', ({ unique }) => ({ id: unique, status: 'live' })),
  'page.unknown': change('page', 'shop_review_update', ({ unique }) => ({
    review_id: unique,
    decision: 'REJECTED',
    reason: 'MISSING_RETURN_POLICY',
  })),
} satisfies Record<string, Recipe>;
