// Picks out and formats the values that whatsapp.ts and whatsapp-account.ts put into words.

import { contactOf, HISTORY_FIELDS, itemOf } from '../callbacks/whatsapp.ts';
import { asArray, asObject, asText, isObject, type JsonObject, parseJson } from '../json.ts';
import { listAnswers } from './answers.ts';
import { attachmentText } from './attachments.ts';
import { date, type Format, money, number, phone, terms, toNumber, words } from './formats.ts';
import { ACCOUNT_WORDINGS } from './whatsapp-account.ts';
import type { Reading } from './wording.ts';

/** A business-scoped user id. It means nothing to a reader, so it is not shown as a name. */
const USER_ID = /^[A-Z]{2}\.[\w.]+$/;

export function readWhatsApp(field: string, value: unknown): Reading {
  if (!isObject(value)) return { key: '', facts: {} };
  const metadata = asObject(value.metadata);
  const ownNumber = phone(metadata.display_phone_number);
  const common = { accountName: ownNumber, ref: { phoneNumberId: metadata.phone_number_id } };
  if (HISTORY_FIELDS.has(field)) return { ...common, key: field, facts: value, quiet: 'history' };
  const { list, item } = itemOf(value);
  if (!list) return { ...common, key: keyWithoutItem(field, value), facts: value, text: errorText(value.errors) };

  const outgoing = list === 'statuses' || list === 'message_echoes' || isOutgoingCall(item, ownNumber);
  const theirId = outgoing ? (item.recipient_id ?? item.to) : (item.from ?? item.wa_id);
  const profile = asObject(contactOf(item, value.contacts)?.profile);
  const name = asText(profile.name) ?? asText(profile.username) ?? asText(item.username);
  const theirNumber = item.recipient_type === 'group' ? 'group chat' : phone(theirId);
  const content = asObject(item[asText(item.type) ?? '']);
  return {
    ...common,
    key: list,
    facts: {
      errors: value.errors,
      ...item,
      content,
      outgoing,
      someone: {},
      person: name && theirNumber ? `${name} (${theirNumber})` : (name ?? theirNumber),
    },
    from:
      list === 'statuses' || list === 'message_echoes'
        ? undefined
        : (name ?? phone(theirId) ?? asText(item.from)?.replace(USER_ID, '')) || undefined,
    text: list === 'statuses' ? errorText(item.errors) : list.startsWith('message') ? textOf(item, content) : undefined,
    ref: {
      ...common.ref,
      senderId: outgoing ? undefined : theirId || item.from_user_id || item.user_id,
      recipientId: outgoing ? theirId || item.recipient_user_id || item.to_user_id : undefined,
      // A reaction, an edit or a deletion leads to the message that it is about.
      messageId: field === 'calls' ? undefined : (content.message_id ?? content.original_message_id ?? item.id),
      mediaId: content.id,
      groupId: item.group_id,
    },
  };
}

function keyWithoutItem(field: string, { errors, user_actions }: JsonObject): string {
  if (Object.hasOwn(ACCOUNT_WORDINGS, field)) return field;
  if (asArray(errors).length > 0) return 'errors';
  return user_actions ? 'user_actions' : '';
}

function isOutgoingCall({ event, direction, from }: JsonObject, ownNumber: string | undefined): boolean {
  if (event === undefined) return false;
  return direction === undefined
    ? ownNumber !== undefined && phone(from) === ownNumber
    : direction === 'BUSINESS_INITIATED';
}

function textOf({ type }: JsonObject, content: JsonObject): string | undefined {
  const reply = asObject(content.button_reply ?? content.list_reply);
  const words = [
    content.body,
    content.caption,
    content.text,
    content.emoji,
    reply.title,
    content.filename,
    content.name,
  ];
  return words.map(asText).find(Boolean) ?? attachmentText(content.voice === true ? 'voice' : type);
}

/** The first of a list of errors: "Message undeliverable (131026)". */
function errorText(errors: unknown): string | undefined {
  const { title, message, code } = asObject(asArray(errors)[0]);
  const text = asText(title) ?? asText(message);
  return text && asText(code) ? `${text} (${code})` : text;
}

/** What someone entered in a Flow, which comes as JSON inside a text. */
function answers(value: unknown): string | undefined {
  const { values, ...others } = asObject(typeof value === 'string' ? parseJson(value) : value);
  return listAnswers(Object.entries(isObject(values) ? values : others));
}

const RESTRICTED = terms(
  {
    restricted_biz_initiated_messaging: 'starting chats',
    restricted_customer_initiated_messaging: 'answering customers',
    restricted_add_phone_number_action: 'adding numbers',
    restricted_biz_initiated_and_user_initiated_calling: 'calls',
    restricted_business_initiated_calling: 'making calls',
    restricted_user_initiated_calling: 'taking calls',
    restricted_user_initiated_calling_call_button_hidden: 'showing the call button',
  },
  (type) => words(type)?.replace(/^restricted /, ''),
);

function restriction(value: unknown): string | undefined {
  const { restriction_type, expiration } = asObject(value);
  const what = RESTRICTED(restriction_type);
  const until = date(expiration);
  return what && until ? `${what} until ${until}` : what;
}

/** An amount is given in the currency's smallest unit, with the number of those in a whole one as its `offset`. */
function payment(value: unknown): string | undefined {
  const { amount, total_amount, currency } = asObject(value);
  const { value: units, offset } = asObject(amount ?? total_amount);
  return money((toNumber(units) ?? Number.NaN) / (toNumber(offset) || 1), currency);
}

/** Words a limit such as `TIER_10K`: the number of customers with whom a phone number may start a chat in a day. */
function limit(value: unknown): string | undefined {
  if (value === -1 || value === 'TIER_UNLIMITED') return 'unlimited';
  const [, digits, thousands] = /^(?:TIER_)?(\d+)(K?)$/.exec(asText(value) ?? '') ?? [];
  return digits && `${number(Number(digits) * (thousands ? 1000 : 1))} customers a day`;
}

export const WHATSAPP_FORMATS: Record<string, Format> = {
  answers,
  address: (reply) => answers(asObject(reply).response_json) ?? asText(asObject(reply).body),
  category: (name) => words(name)?.replace(/ messages$/, ''),
  payment,
  limit,
  error: (error) => errorText([error]),
  media: terms(
    { image: 'a photo', video: 'a video', audio: 'an audio message', sticker: 'a sticker', document: 'a document' },
    () => undefined,
  ),
  unsupported: terms({
    unknown: '',
    poll_creation: 'a poll',
    poll_update: 'a vote in a poll',
    hsm: 'a template',
    gif: 'a GIF',
  }),
  unusual: terms({ text: '', interactive: '' }),
  member(value) {
    const { username, wa_id, input } = asObject(value);
    return asText(username) ?? phone(wa_id) ?? phone(input) ?? 'someone';
  },
  /** Whom a notice is about: Meta names them only inside its sentence. */
  subject: (body) => /^(?:User )?(.{1,80}?) changed from /.exec(asText(body) ?? '')?.[1],
  quality: terms({ green: 'high (green)', yellow: 'medium (yellow)', red: 'low (red)', unknown: 'unrated' }),
  restriction,
  /** Meta's explanations can end in a long link, which a lock screen cannot open. */
  withoutLinks: (details) => asText(details)?.replace(/https?:\/\/\S+/g, '…'),
  rejection: terms({
    name_endclient_notrelated: 'the name is not related to the business',
    name_employee_issue: "it is an employee's name",
    name_individual_issue: "it is a person's name",
  }),
  /** Meta gives this price in thousandths. */
  price: (value) => money((toNumber(asObject(value).value) ?? Number.NaN) / 1000, asObject(value).currency),
};
