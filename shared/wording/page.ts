// Words for a Facebook Page's changes. Its Messenger events are in messenger.ts.
import { PAGE_FORMATS, readPage } from './page-values.ts';
import { TEMPLATE_STATUS } from './templates.ts';
import type { Product, Wording } from './wording.ts';

const ADDED = { verb: 'add' };
const EDITED = { verb: ['edit', 'edited', 'update'] };
const REMOVED = { verb: ['remove', 'delete'] };
const REACTION = { item: ['reaction', 'like'] };
const PAGE_LIKE = { item: 'like', 'post_id,comment_id,parent_id': false };

/** Comments and reactions, on the thing that `{on}` names. */
const RESPONSES: Wording[] = [
  { when: { ...PAGE_LIKE, ...REMOVED }, kind: 'removal', say: '{who} took back a like of your Page' },
  { when: { ...REACTION, ...REMOVED }, kind: 'removal', say: '{who} took back a {item|words} on {on}' },
  { when: PAGE_LIKE, kind: 'reaction', say: '{who} liked your Page' },
  { when: { item: 'like' }, kind: 'reaction', say: '{who} liked {on}' },
  { when: { ...REACTION, ...EDITED }, kind: 'reaction', say: '{who} changed a reaction to {on}', quote: '{text|face}' },
  { when: REACTION, kind: 'reaction', say: '{who} reacted to {on}', quote: '{text|face}' },
  // Only the Page can hide something. What it has hidden is not shown again.
  { when: { verb: 'hide' }, kind: 'echo', say: '{item|thing}[ by {from}] was hidden' },
  { when: { verb: 'unhide' }, kind: 'echo', say: '{item|thing}[ by {from}] is no longer hidden' },
  { when: REMOVED, kind: 'removal', say: '{item|thing}[ by {from}] was removed' },
  { when: EDITED, kind: 'edit', say: '{who} edited {item|thing}', quote: '{text}' },
  {
    when: { ...ADDED, item: 'comment', field: 'ratings' },
    kind: 'comment',
    say: '{who} commented on a review',
    quote: '{text}',
  },
  {
    when: { ...ADDED, item: 'comment', photo: true },
    kind: 'comment',
    say: '{who} commented with a photo',
    quote: '{text}',
  },
  {
    when: { ...ADDED, item: 'comment', video: true },
    kind: 'comment',
    say: '{who} commented with a video',
    quote: '{text}',
  },
  {
    when: { ...ADDED, item: 'comment', isReply: true },
    kind: 'comment',
    say: '{who} replied to a comment',
    quote: '{text}',
  },
  { when: { ...ADDED, item: 'comment' }, kind: 'comment', say: '{who} commented', quote: '{text}' },
];

const OTHER_VERB: Wording = { say: '{who} did something to {item|thing}[ ({verb|words})]', quote: '{text}' };

const WORDINGS: Record<string, Wording[]> = {
  feed: [
    {
      when: { verb: 'block' },
      say: 'Facebook blocked {item|thing}[, since {video_flag_reason|flag}]',
      quote: '{text}',
    },
    { when: { verb: 'mute' }, say: 'Facebook muted {item|thing}[, since {video_flag_reason|flag}]', quote: '{text}' },
    { when: { verb: 'unblock' }, say: 'Facebook no longer blocks {item|thing}', quote: '{text}' },
    ...RESPONSES,
    { when: { ...ADDED, item: ['post', 'status'] }, kind: 'post', say: '{who} posted', quote: '{text}' },
    {
      when: { ...ADDED, item: 'share', text: false },
      kind: 'post',
      say: '{who} shared a link or post',
      quote: '{link|site}',
    },
    { when: { ...ADDED, item: 'share' }, kind: 'post', say: '{who} shared a link or post', quote: '{text}' },
    {
      when: { ...ADDED, item: ['photo', 'video', 'album', 'event'] },
      kind: 'post',
      say: '{who} posted {item|thing}',
      quote: '{text,story}',
    },
    { when: ADDED, say: '{who} added {item|thing}', quote: '{text,title,story}' },
    OTHER_VERB,
  ],
  mention: [
    { when: ADDED, kind: 'mention', say: '{who} mentioned you[ in {item|thing}]', quote: '{text}' },
    { when: EDITED, kind: 'edit', say: '{who} edited {item|thing} that mentions you', quote: '{text}' },
    { when: REMOVED, kind: 'removal', say: '{item|thing}[ by {from}] that mentioned you was removed' },
    OTHER_VERB,
  ],
  ratings: [
    {
      when: { item: 'rating', ...EDITED },
      kind: 'edit',
      say: '{who} edited a review[ ({rating|stars})][ and {recommendation_type|advice} you]',
      quote: '{text}',
    },
    {
      when: { item: 'rating', ...ADDED },
      kind: 'review',
      say: '{who} {recommendation_type|advice} you[ ({rating|stars})]',
      quote: '{text}',
    },
    {
      when: { item: 'rating', ...ADDED },
      kind: 'review',
      say: '{who} left a review[ ({rating|stars})]',
      quote: '{text}',
    },
    ...RESPONSES,
    OTHER_VERB,
  ],
  leadgen: [
    { when: { ad_id: '0' }, kind: 'lead', say: 'New lead' },
    { when: { ad_id: true }, kind: 'lead', say: 'New lead from an ad' },
    { kind: 'lead', say: 'New lead' },
  ],
  calls: [
    { when: { event: 'connect', call_direction: 'business_initiated' }, kind: 'echo', say: 'You called someone' },
    { when: { event: 'connect' }, kind: 'call', say: '{who} called on Messenger' },
    { when: { event: 'terminate' }, kind: 'receipt', say: 'A call ended[ after {duration|duration}]' },
    { kind: 'receipt', say: 'A call is under way[ ({call_status|words})]' },
  ],
  live_videos: [
    { when: { status: 'live' }, kind: 'echo', say: 'A live video has started' },
    { when: { status: 'live_stopped' }, kind: 'echo', say: 'A live video has stopped' },
    { when: { status: 'vod' }, say: 'The recording of a live video is ready' },
    { kind: 'echo', say: 'A live video is now {status|words}' },
  ],
  videos: [
    {
      when: { 'status.video_status': ['error', 'upload_failed'] },
      kind: 'failure',
      say: 'A video could not be processed ({status.video_status|words})',
    },
    {
      when: { 'status.video_status': ['uploading', 'upload_complete', 'processing'] },
      kind: 'receipt',
      say: 'A video is on its way',
    },
    { say: 'An uploaded video is now {status.video_status|words}' },
  ],
  page_change_proposal: [
    {
      when: { acceptance_status: ['accepted', 'rejected'] },
      say: "A suggested change to the Page['s {category|words}] was {acceptance_status|words}",
    },
    { say: "Facebook suggests a change to the Page['s {category|words}]" },
  ],
  page_upcoming_change: [
    {
      when: { timer_status: ['stopped', 'already_fired'] },
      say: "A suggested change to the Page['s {proposal.category|words}] was {action,proposal.acceptance_status|words}",
    },
    {
      say: "Facebook will change the Page['s {proposal.category|words}][ on {effective_time|date}] unless you object",
      quote: '{proposal.proposed_value}',
    },
  ],
  inbox_labels: [
    {
      when: { action: 'remove' },
      kind: 'echo',
      say: 'A label was taken off a conversation',
      quote: '{label.page_label_name}',
    },
    { kind: 'echo', say: 'A conversation was labelled', quote: '{label.page_label_name}' },
  ],
  product_review: [
    { when: { status: 'no_review' }, say: 'A product has not been reviewed by Meta' },
    { say: "Meta's review of a product is {status|words}", quote: '{reasons.*|words}' },
  ],
  message_template_status_update: TEMPLATE_STATUS,
  follow: [{ say: '{who} followed your Page' }],
  checkins: [{ say: '{who} checked in at your place', quote: '{text}' }],
  conversations: [{ say: 'A conversation has something new' }],
  story_share: [{ say: '{who} shared your story' }],
  story_poll_response: [{ say: "{who} voted in your story's poll" }],
  comment_poll_response: [{ say: '{who} voted in your poll' }],
  call_settings_update: [{ kind: 'echo', say: "The Page's call settings changed" }],
  invoice_access_bank_slip_events: [{ say: 'A payment by bank slip has news: {event|words}' }],
  invoice_access_invoice_draft_change: [{ say: 'A draft invoice changed' }],
  invoice_access_invoice_change: [{ say: 'An invoice changed' }],
  invoice_access_onboarding_status_active: [{ say: 'The Page can now use invoices' }],
  marketing_message_echoes: [{ kind: 'echo', say: 'A marketing message was sent' }],
  marketing_message_deliveries: [{ kind: 'receipt', say: 'A marketing message was delivered' }],
  marketing_message_reads: [{ kind: 'receipt', say: 'A marketing message was read' }],
  marketing_message_clicks: [{ say: 'Someone tapped a link in a marketing message' }],
  marketing_message_delivery_failed: [{ kind: 'failure', say: 'A marketing message failed', quote: '{error_message}' }],
  marketing_messages_subscriber_upload_status: [
    { say: 'An upload of[ {num_rows|number}] subscribers ended with {batch_uploading_status|words}' },
  ],
  // The fields of the Page's profile come with a text or with nothing. So do all others if Include Values is off.
  withoutDetails: [
    { when: { field: 'leadgen' }, say: 'Someone filled in a lead form' },
    { when: { field: 'mention' }, say: 'Someone mentioned you' },
    {
      when: { field: ['feed', 'messages', 'conversations', 'ratings'] },
      say: "There is something new in the Page's {field|part}",
    },
    { say: "The Page's {field|part} changed", quote: '{value|plain}' },
  ],
};

export const PAGE: Product = { read: readPage, wordings: WORDINGS, formats: PAGE_FORMATS };
