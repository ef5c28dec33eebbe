// Words for the events of Messenger and of Instagram's messages. Each list is named after the event's own member.
import { MESSENGER_FORMATS, readEvent } from './messenger-values.ts';
import type { Product, Wording } from './wording.ts';

const WORDS = '{message.text}';
const PRODUCTS = '{attachment.payload.product.elements.*.title}';
const TITLE = '{attachment.payload.title,attachment.title}';
const message = (when: Wording['when'], say: string, quote: Wording['quote'] = WORDS): Wording => ({
  when,
  kind: 'message',
  say,
  quote,
});
const handover = (say: string): Wording[] => [{ kind: 'standby', say }];

const POLICY: Wording[] = [
  { when: { 'body.action': 'unblock' }, say: "Meta has unblocked the Page's messages" },
  { when: { 'body.action': 'block' }, kind: 'failure', say: "Meta has blocked the Page's messages", quote: '{text}' },
  { kind: 'failure', say: "Meta has sent a policy warning about the Page's messages", quote: '{text}' },
];

const CALL_SETTINGS: Wording[] = [{ kind: 'echo', say: "The Page's call settings changed" }];
const VIOLATIONS = ['{violations.*.type|words}', '{violations.*.description}'];

const INTEGRITY: Wording[] = [
  { when: { status: 'suspended' }, kind: 'failure', say: 'Meta has suspended the Page', quote: VIOLATIONS },
  { kind: 'failure', say: 'Meta has restricted the Page from {restrictions.*|imposed}', quote: VIOLATIONS },
  { when: { 'violations.*': true }, kind: 'failure', say: 'Meta has found a violation on the Page', quote: VIOLATIONS },
  { when: { 'restrictions.*.status': 'unrestricted' }, say: 'Meta has lifted a restriction on the Page' },
  {
    say: 'A case with Meta is {action_events.*.status|words}[ ({action_events.*.type|words})][. The Page is: {status|words}]',
  },
  { say: "The Page's standing with Meta is now: {status|words}" },
];

const WORDINGS: Record<string, Wording[]> = {
  message: [
    { when: { 'message.is_deleted': true }, kind: 'removal', say: '{who} deleted a message' },
    { when: { 'message.is_echo': true }, kind: 'echo', say: 'You sent a message', quote: '{text}' },
    message({ 'message.is_unsupported': true }, '{who} sent an unsupported message. Read it in the app'),
    message({ 'message.reply_to.story': true }, '{who} replied to your story'),
    message(
      { isSticker: true, 'message.sticker_id,attachment.payload.sticker_id': '369239263222822' },
      '{who} sent a 👍 sticker',
    ),
    message({ isSticker: true }, '{who} sent a sticker'),
    message({ 'attachment.type': 'story_mention' }, '{who} mentioned you in a story'),
    message(
      { 'attachment.type': 'appointment_booking' },
      'An appointment was {attachment.payload.status|words}[ for {attachment.payload|slot}]',
    ),
    message(
      { 'attachment.payload.product': true, 'message.text': true },
      '{who} asked about a product',
      `${WORDS}[ (${PRODUCTS})]`,
    ),
    message({ 'attachment.payload.product': true }, '{who} sent a product', PRODUCTS),
    message({ 'attachment.type': 'fallback', 'message.text': false }, '{who} shared a link', [
      TITLE,
      '{attachment.payload.url,attachment.url|site}',
    ]),
    message({ 'message.attachments.1': true }, '{who} sent {message.attachments|several}'),
    message({}, '{who} {attachment.type|sent}', [
      WORDS,
      TITLE,
      '{attachment.payload.intro_message,attachment.payload.text,attachment.payload.buttons.*.title}',
    ]),
    message({ attachment: true, 'message.text': false }, '{who} sent an attachment. Open it in the app', TITLE),
    message(
      { 'message.referral.source': 'ads' },
      '{who} wrote from your ad',
      `${WORDS}[ ({message.referral.ads_context_data.ad_title})]`,
    ),
    message({ 'message.referral.product': true }, '{who} asked about a product'),
    { kind: 'message', say: 'New message[ from {from}]', quote: WORDS, chat: true },
  ],
  message_edit: [
    // Instagram sends one of these beside every new message.
    { when: { 'body.num_edit': '0' }, kind: 'receipt', say: 'A message arrived unedited' },
    { kind: 'edit', say: '{who} edited a message', quote: '{text}' },
  ],
  reaction: [
    { when: { 'body.action': 'unreact' }, kind: 'removal', say: '{who} took back a reaction to a message' },
    { when: { 'body.reaction': 'other' }, kind: 'reaction', say: '{who} reacted to a message', quote: '{text}' },
    { kind: 'reaction', say: '{who} reacted to a message', quote: '{text,body.reaction}' },
  ],
  postback: [
    {
      when: { text: true },
      kind: 'postback',
      say: '{who} tapped a button[ after {body.referral.source|source}]',
      quote: '{text}',
    },
    {
      kind: 'postback',
      say: '{who} tapped a button[ after {body.referral.source|source}]',
      quote: '{body.payload|words}',
    },
  ],
  delivery: [{ kind: 'receipt', say: 'Your message was delivered' }],
  read: [{ kind: 'receipt', say: 'Your message was read' }],
  referral: [
    {
      when: { 'body.type': 'lead_complete' },
      kind: 'referral',
      say: "{who} answered your ad's questions",
      quote: '{lead.data|answers}',
    },
    {
      when: { 'body.type': 'lead_incomplete' },
      kind: 'referral',
      say: "{who} left your ad's questions unfinished",
      quote: '{lead.data|answers}',
    },
    { when: { 'body.type': 'end_chat' }, kind: 'referral', say: '{who} ended the chat' },
    {
      kind: 'referral',
      say: '{who} opened the chat[ after {body.source|source}]',
      quote: '{body.ads_context_data.ad_title,body.ref|words}',
    },
  ],
  optin: [
    {
      when: { 'body.notification_messages_status': ['stop_notifications', 'stop notifications'] },
      say: '{who} stopped your notifications',
      quote: '{text}',
    },
    {
      when: { 'body.notification_messages_status': ['resume_notifications', 'resume notifications'] },
      say: '{who} resumed your notifications',
      quote: '{text}',
    },
    { when: { 'body.type': 'notification_messages' }, say: '{who} opted in to your notifications', quote: '{text}' },
    { when: { 'body.type': 'one_time_notif_req' }, say: '{who} asked to be notified once', quote: '{text}' },
    { say: '{who} opted in to messages from you', quote: '{text}' },
  ],
  account_linking: [
    { say: '{who} {body.status|words} their account with your service' },
    { say: "{who} changed their account's link with your service" },
  ],
  pass_thread_control: handover('A conversation was handed to this app'),
  take_thread_control: handover('Another app took over a conversation'),
  request_thread_control: handover('Another app asked for a conversation'),
  app_roles: handover("The apps' roles changed"),
  pass_metadata: handover('Another app passed data to this one'),
  // WhatsApp's handovers have the shape of these events.
  control_passed: handover('A conversation was handed to this app'),
  control_taken: handover('Another app took over a conversation'),
  'policy-enforcement': POLICY,
  policy_enforcement: POLICY,
  messaging_feedback: [
    {
      say: '{who} gave feedback[ ({body.feedback_screens.*.questions.*|score})]',
      quote: '{body.feedback_screens.*.questions.*.follow_up.payload}',
    },
  ],
  response_feedback: [{ say: '{who} rated your answer', quote: '{body.feedback}' }],
  messaging_customer_information: [{ say: '{who} sent their details', quote: '{body.screens.*.responses|answers}' }],
  form: [{ kind: 'lead', say: '{who} filled in your lead form in the chat' }],
  order: [{ say: '{who} ordered[ {body.products|basket}]', quote: ['{body.products.*.name}', '{body.note}'] }],
  payment: [{ say: '{payer} paid[ {body.amount|amount}]' }],
  pre_checkout: [{ say: '{payer} is about to pay[ {body.amount|amount}]' }],
  checkout_update: [
    {
      say: '{who} chose a shipping address',
      quote: ['{body.shipping_address.city}', '{body.shipping_address.country}'],
    },
  ],
  call_permission_reply: [
    { when: { 'body.response': ['approve', 'accept'] }, say: '{who} allows you to call them' },
    { when: { 'body.response': 'reject' }, say: '{who} declined your request to call them' },
  ],
  optout: [{ say: '{who} opted out of messages from you' }],
  call_routing: CALL_SETTINGS,
  audio_enabled: CALL_SETTINGS,
  game_play: [{ say: '{who} played your game[ and scored {body.score|number}]' }],
  message_context: [{ kind: 'receipt', say: 'Meta has classified a message[ as {body.detections.*.type|words}]' }],
  // These have no member of their own: a comment on the Page's post in a group, and the Page's standing with Meta.
  group_id: [
    { when: { item: 'comment', verb: 'add' }, kind: 'comment', say: '{who} commented in a group', quote: '{message}' },
  ],
  violations: INTEGRITY,
  restrictions: INTEGRITY,
  action_events: INTEGRITY,
  status: INTEGRITY,
};

const KEYS = Object.keys(WORDINGS);

export const MESSENGER: Product = {
  read: (...change) => readEvent(KEYS, ...change),
  wordings: WORDINGS,
  formats: MESSENGER_FORMATS,
};
