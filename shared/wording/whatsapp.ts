// Words for WhatsApp's chats, calls and groups. Those for the account itself are in whatsapp-account.ts.
import { ACCOUNT_WORDINGS } from './whatsapp-account.ts';
import { readWhatsApp, WHATSAPP_FORMATS } from './whatsapp-values.ts';
import type { Product, Wording } from './wording.ts';

const NUMBER_CHANGE = { type: 'system', 'system.type': ['user_changed_number', 'customer_changed_number'] };

const message = (when: Wording['when'], say: string, quote?: Wording['quote']): Wording => ({
  when,
  kind: 'message',
  say,
  quote,
});
const ERROR = ['{errors.0|error}', '{errors.0.error_data.details|withoutLinks}'];

const WORDINGS: Record<string, Wording[]> = {
  messages: [
    { when: { type: 'reaction', 'reaction.emoji': true }, kind: 'reaction', say: '{who} reacted', quote: '{text}' },
    { when: { type: 'reaction' }, kind: 'removal', say: '{who} took back a reaction' },
    {
      when: { type: 'edit' },
      kind: 'edit',
      say: '{who} edited a message',
      quote: '{edit.message.text.body,edit.message.*.caption}',
    },
    { when: { type: 'revoke' }, kind: 'removal', say: '{who} deleted a message' },
    {
      when: { type: 'system', 'system.type': 'user_changed_user_id' },
      say: '{system.body|subject} has a new WhatsApp id, as after a change of number',
    },
    // Meta's own text says the same again, so it is quoted only if the number is missing.
    { when: NUMBER_CHANGE, say: '{who} changed their number to {system.new_wa_id,system.wa_id|phone}' },
    { when: NUMBER_CHANGE, say: '{who} changed their number', quote: '{text}' },
    {
      when: { type: 'system', 'system.type': ['customer_identity_changed', 'user_identity_changed'] },
      say: "{who}'s security code changed",
    },
    { when: { type: 'system' }, say: 'WhatsApp sent a notice[ about {from}]', quote: '{text}' },
    message({ 'errors.*.code': '131060' }, '{who} sent a message that is unavailable here. Read it on the phone'),
    message(
      { type: ['unsupported', 'unknown'] },
      '{who} sent an unsupported message[ ({unsupported.type|unsupported})]. Read it on the phone',
    ),
    message({ type: 'order' }, '{who} placed an order[ of {order.product_items|basket}]', '{order.text}'),
    message({ type: 'location' }, '{who} shared a location', ['{location.name}', '{location.address}']),
    message({ type: 'contacts' }, '{who} shared a contact', [
      '{contacts.*.name.formatted_name}',
      '{contacts.*.phones.0.phone}',
    ]),
    message({ type: 'request_welcome' }, '{who} opened a chat with you'),
    message(
      { 'interactive.nfm_reply.name': 'address_message' },
      '{who} sent an address',
      '{interactive.nfm_reply|address}',
    ),
    message(
      { 'interactive.nfm_reply': true },
      '{who} filled in a form',
      '{interactive.nfm_reply.response_json|answers}',
    ),
    message(
      { 'interactive.call_permission_reply.response': 'accept' },
      '{who} allows you to call them[ until {interactive.call_permission_reply.expiration_timestamp|date}]',
    ),
    message(
      {
        'interactive.call_permission_reply.response': 'reject',
        'interactive.call_permission_reply.response_source': 'automatic',
      },
      'Your permission to call[ {from}] has ended',
    ),
    message({ 'interactive.call_permission_reply.response': 'reject' }, '{who} declined your request to call them'),
    message({ 'interactive.call_permission_reply': true }, '{who} answered your request to call them'),
    message({ 'interactive.payment_method': true }, '{who} agreed to pay by card'),
    message(
      { 'interactive.payment.status': 'failed' },
      'A payment[ of {interactive.payment|payment}][ by {from}] failed',
    ),
    message(
      { 'interactive.payment': true },
      '{who} made a payment[ of {interactive.payment|payment}][ ({interactive.payment.status|words})]',
    ),
    message({ 'button,interactive.button_reply': true }, '{who} tapped a button', '{text}'),
    message({ 'interactive.list_reply': true }, '{who} chose from a list', '{text}'),
    message({ 'audio.voice': true }, '{who} sent a voice message'),
    message(
      {},
      '{who} sent {type|media}[ from your {referral.source_type|words}]',
      '{content.caption,content.filename}',
    ),
    message({ referral: true }, '{who} wrote from your {referral.source_type|words}', '{text}[ ({referral.headline})]'),
    message(
      { 'context.referred_product': true },
      '{who} asked about a product',
      '{text}[ ({context.referred_product.product_retailer_id|plain})]',
    ),
    message({ group_id: true }, '{who} wrote in a group', '{text}'),
    message({ text: false }, '{who} sent a message[ ({type|unusual})]. Read it on the phone'),
    { kind: 'message', say: 'New message[ from {from}]', quote: '{text}', chat: true },
  ],
  message_echoes: [{ kind: 'echo', say: 'You sent a message[ to {person}]', quote: '{text}' }],
  statuses: [
    {
      when: { 'payment.refunds.0': true },
      say: 'A refund[ of a payment by {person}] has the status {payment.refunds.*.status|words}',
    },
    {
      when: { type: 'payment', 'status,payment.transaction.status': 'failed' },
      kind: 'failure',
      say: 'A payment[ of {payment|payment}][ by {person}] failed',
      quote: ['{payment.transaction.error.reason}', ...ERROR],
    },
    { when: { type: 'payment' }, say: 'A payment[ of {payment|payment}][ by {person}] is {status|words}' },
    {
      when: { field: 'calls', status: 'failed' },
      kind: 'failure',
      say: 'Your call[ to {person}] failed',
      quote: ERROR,
    },
    { when: { field: 'calls' }, kind: 'receipt', say: 'Your call[ to {person}] has a new status[: {status|words}]' },
    { when: { status: 'failed' }, kind: 'failure', say: 'Your message[ to {person}] failed', quote: ERROR },
    {
      when: { status: ['sent', 'delivered', 'read', 'played'] },
      kind: 'receipt',
      say: 'Your message[ to {person}] was {status|words}',
    },
    { say: 'Your message[ to {person}] has a new status[: {status|words}]', quote: ERROR },
  ],
  // A call counts once, when it rings. Its end is quiet.
  calls: [
    { when: { event: 'call_recording_available' }, say: 'The recording of a call[ with {person}] is ready' },
    {
      when: { event: ['call_transcription_available', 'call_transcript_available'] },
      say: 'The transcript of a call[ with {person}] is ready',
    },
    {
      when: { event: 'terminate', 'errors.0': true },
      kind: 'receipt',
      say: 'A call[ with {person}] failed',
      quote: ERROR,
    },
    {
      when: { event: 'terminate', duration: false, outgoing: false },
      kind: 'receipt',
      say: 'A call[ from {person}] was missed',
    },
    { when: { event: 'terminate' }, kind: 'receipt', say: 'A call[ with {person}] ended[ after {duration|duration}]' },
    { when: { outgoing: true }, kind: 'echo', say: 'You called[ {person}]' },
    { when: { event: ['connect', 'call_created'] }, kind: 'call', say: '{who} called' },
    { when: { event: false }, kind: 'call', say: '{who} called' },
    { kind: 'receipt', say: 'A call[ with {person}] has news[: {event|words}]' },
  ],
  user_preferences: [
    { when: { value: 'stop' }, say: '{who} stopped your[ {category|category}] messages' },
    { when: { value: 'resume' }, say: '{who} resumed your[ {category|category}] messages' },
    { say: '{who} changed what they want from you[ ({value|words})]', quote: '{detail}' },
  ],
  groups: [
    {
      when: { 'errors.0,*.errors.0,failed_participants.0': true },
      kind: 'failure',
      say: 'A change to a group failed[ ({type|words})]',
      quote: ['{subject}', '{errors.0,*.errors.0,failed_participants.0.errors.0|error}'],
    },
    { when: { type: 'group_create' }, say: 'A group was created', quote: '{subject}' },
    { when: { type: 'group_delete' }, say: 'A group was deleted', quote: '{subject}' },
    { when: { type: 'group_suspend' }, say: 'WhatsApp suspended one of your groups' },
    { when: { type: 'group_suspend_cleared' }, say: 'WhatsApp cleared the suspension of one of your groups' },
    { when: { type: 'group_participants_add' }, say: '{added_participants.*,someone|member} joined a group' },
    {
      when: { type: 'group_participants_remove', initiated_by: 'participant' },
      say: '{removed_participants.*,someone|member} left a group',
    },
    {
      when: { type: 'group_participants_remove', 'removed_participants.1': true },
      say: '{removed_participants.*|member} were removed from a group',
    },
    {
      when: { type: 'group_participants_remove' },
      say: '{removed_participants.*,someone|member} was removed from a group',
    },
    { when: { type: 'group_join_request_created' }, say: '{who} asked to join a group' },
    { when: { type: 'group_join_request_revoked' }, say: '{who} withdrew a request to join a group' },
    {
      when: {
        'group_subject.update_successful,group_description.update_successful,profile_picture.update_successful':
          'false',
      },
      kind: 'failure',
      say: "A change to a group's settings failed",
    },
    { when: { group_subject: true }, say: "A group's subject changed", quote: '{group_subject.text}' },
    { when: { group_description: true }, say: "A group's description changed", quote: '{group_description.text}' },
    { when: { profile_picture: true }, say: "A group's picture changed" },
  ],
  errors: [{ kind: 'failure', say: 'WhatsApp reports an error', quote: ERROR }],
  history: [
    { when: { 'history.0.errors': true }, say: 'Old chats were not imported', quote: '{history.0.errors.0|error}' },
    { say: 'Old chats were imported[ ({history.0.metadata.progress|number}%)]' },
  ],
  smb_app_state_sync: [{ say: 'The contacts on the phone changed' }],
  ...ACCOUNT_WORDINGS,
};

export const WHATSAPP: Product = { read: readWhatsApp, wordings: WORDINGS, formats: WHATSAPP_FORMATS };
