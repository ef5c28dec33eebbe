import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import { attachmentText } from './attachments.ts';
import type { Kind, Reading } from './change.ts';
import { toMilliseconds } from './time.ts';

/** The start of every WhatsApp topic. */
export const WHATSAPP = 'whatsapp_business_account:';

const ITEM_LISTS = ['messages', 'statuses', 'message_echoes', 'calls'] as const;
const PERSON_KEYS = [
  'from',
  'from_user_id',
  'recipient_id',
  'recipient_user_id',
  'recipient_participant_id',
  'recipient_participant_user_id',
  'to',
  'to_user_id',
];
const RECEIPTS = new Set<unknown>(['sent', 'delivered', 'read', 'played']);
const HISTORY_FIELDS = new Set(['history', 'smb_app_state_sync']);
const MESSAGE_KINDS = new Map<unknown, Kind>([
  ['reaction', 'reaction'],
  ['edit', 'edit'],
  ['revoke', 'removal'],
  ['system', 'other'],
]);

/**
 * One value per message, status, echo or call, each in Meta's own shape with the shared context and its own contact.
 * Contacts that belong to no item stay with the first.
 */
export function splitWhatsAppValue(value: unknown): unknown[] {
  if (!isObject(value)) return [value];
  let count = 0;
  for (const name of ITEM_LISTS) if (Array.isArray(value[name])) count += value[name].length;
  if (count <= 1) return [value];

  const lists = ITEM_LISTS.filter((name) => Array.isArray(value[name]));
  const contacts = indexContacts(value.contacts);
  const unclaimed = new Set(asArray(value.contacts));
  const apart = new Set<string>(unclaimed.size > 0 ? [...lists, 'contacts'] : lists);
  const context = Object.fromEntries(Object.entries(value).filter(([key]) => !apart.has(key)));
  const pieces: JsonObject[] = [];
  for (const name of lists) {
    for (const item of value[name] as unknown[]) {
      const contact = contactOf(asObject(item), contacts);
      const piece = { ...context };
      if (contact) piece.contacts = [contact];
      piece[name] = [item];
      unclaimed.delete(contact);
      pieces.push(piece);
    }
  }
  const [first] = pieces as [JsonObject];
  if (unclaimed.size > 0) first.contacts = [...asArray(first.contacts), ...unclaimed];
  return pieces;
}

/** Reads one of the values that `splitWhatsAppValue` gave. Undefined for those with no identity of their own. */
export function readWhatsApp(field: string, value: JsonObject, sentAt: number | undefined): Reading | undefined {
  const list = ITEM_LISTS.find((name) => asArray(value[name]).length > 0);
  const item = asObject(list && asArray(value[list])[0]);
  const time = toMilliseconds(item.timestamp);
  if (HISTORY_FIELDS.has(field)) return { field, kind: 'history', identity: list ? item : value, time };
  if (!list) {
    const text = errorText(value);
    return asArray(value.errors).length > 0 ? { field, kind: 'failure', identity: [value, sentAt], text } : undefined;
  }

  const id = asText(item.id) ?? item;
  const from = senderOf(item, value);
  switch (list) {
    case 'messages':
      return { field, kind: MESSAGE_KINDS.get(item.type) ?? 'message', identity: id, time, from, text: textOf(item) };
    case 'message_echoes':
      return { field, kind: 'echo', identity: id, time, text: textOf(item) };
    case 'calls':
      return { field, kind: 'call', identity: [id, item.event, item.status], time, from };
    case 'statuses': {
      const recipient = asText(item.recipient_id) ?? item.recipient_user_id;
      const participant = asText(item.recipient_participant_id) ?? item.recipient_participant_user_id;
      const identity = [id, item.status, recipient, participant];
      return { field, kind: statusKind(field, item.status), identity, time, text: errorText(item) };
    }
  }
}

function statusKind(field: string, status: unknown): Kind {
  if (status === 'failed') return 'failure';
  return RECEIPTS.has(status) || field === 'calls' ? 'receipt' : 'other';
}

function indexContacts(contacts: unknown): Map<unknown, JsonObject> {
  const index = new Map<unknown, JsonObject>();
  for (const contact of asArray(contacts).filter(isObject)) {
    for (const id of [contact.wa_id, contact.user_id]) if (id) index.set(id, contact);
  }
  return index;
}

function contactOf(item: JsonObject, contacts: Map<unknown, JsonObject>): JsonObject | undefined {
  if (contacts.size === 0) return undefined;
  for (const key of PERSON_KEYS) {
    const contact = contacts.get(item[key]);
    if (contact) return contact;
  }
  return undefined;
}

function senderOf(item: JsonObject, value: JsonObject): string | undefined {
  const profile = asObject(contactOf(item, indexContacts(value.contacts))?.profile);
  const phone = asText(item.from)?.replace(/^(?=\d+$)/, '+');
  return asText(profile.name) ?? asText(profile.username) ?? phone;
}

function textOf(message: JsonObject): string | undefined {
  const type = asText(message.type) ?? '';
  const content = asObject(message[type]);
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

function errorText({ errors }: JsonObject): string | undefined {
  const { title, message, code } = asObject(asArray(errors)[0]);
  const words = asText(title) ?? asText(message);
  return words && asText(code) ? `${words} (${code})` : words;
}
