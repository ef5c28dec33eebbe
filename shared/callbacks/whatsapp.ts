import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import type { Identity, RawChange } from './change.ts';
import { toMilliseconds } from './time.ts';

/** The start of every WhatsApp topic. */
export const WHATSAPP = 'whatsapp_business_account:';

export const HISTORY_FIELDS = new Set(['history', 'smb_app_state_sync']);

const ITEM_LISTS = ['messages', 'statuses', 'message_echoes', 'calls', 'user_preferences', 'groups'] as const;
const PERSON_KEYS = [
  'from',
  'from_user_id',
  'recipient_id',
  'recipient_user_id',
  'recipient_participant_id',
  'recipient_participant_user_id',
  'to',
  'to_user_id',
  'wa_id',
  'user_id',
];
/** The error code of a placeholder for an unavailable message. The real message can follow with the same id. */
const UNAVAILABLE = '131060';

/**
 * Splits a value into one for each message, status, echo, call, preference or group event. Each keeps Meta's own shape,
 * with the shared members and its own contact. Contacts that belong to no item stay with the first.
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
      const contact = findContact(asObject(item), contacts);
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

/** The item that one of `splitWhatsAppValue`'s values is about, and the list that it is in. */
export function itemOf(value: JsonObject): { list?: (typeof ITEM_LISTS)[number]; item: JsonObject } {
  const list = ITEM_LISTS.find((name) => asArray(value[name]).length > 0);
  return { list, item: asObject(list && asArray(value[list])[0]) };
}

/** Identifies one of the values that `splitWhatsAppValue` gave. */
export function identifyWhatsApp(
  field: string,
  { value, context, sentAt }: RawChange & { value: JsonObject },
): Identity {
  const { list, item } = itemOf(value);
  const time = toMilliseconds(item.timestamp);
  const hasId = list !== undefined && list !== 'user_preferences' && list !== 'groups';
  if (HISTORY_FIELDS.has(field)) return { field, identity: hasId ? item : value, time };
  if (!hasId) {
    const failed = asArray(value.errors).length > 0;
    return { field, identity: failed ? [value, sentAt] : [value, context, sentAt], time };
  }

  const id = asText(item.id) ?? item;
  switch (list) {
    case 'messages': {
      const isPlaceholder = asArray(item.errors).some((error) => asText(asObject(error).code) === UNAVAILABLE);
      return { field, identity: isPlaceholder ? [id, UNAVAILABLE] : id, time };
    }
    case 'message_echoes':
      return { field, identity: id, time };
    case 'calls':
      return { field, identity: [id, item.event, item.status], time };
    case 'statuses': {
      const recipient = asText(item.recipient_id) ?? item.recipient_user_id;
      const participant = asText(item.recipient_participant_id) ?? item.recipient_participant_user_id;
      return { field, identity: [id, item.status, recipient, participant], time };
    }
  }
}

/** The one of a value's `contacts` that an item is from or for. An item that names nobody is from the only one. */
export function contactOf(item: JsonObject, contacts: unknown): JsonObject | undefined {
  const [only, other] = asArray(contacts).filter(isObject);
  const namesNobody = !item.group_id && PERSON_KEYS.every((key) => !item[key]);
  return namesNobody && !other ? only : findContact(item, indexContacts(contacts));
}

function indexContacts(contacts: unknown): Map<unknown, JsonObject> {
  const index = new Map<unknown, JsonObject>();
  for (const contact of asArray(contacts).filter(isObject)) {
    for (const id of [contact.wa_id, contact.user_id]) if (id) index.set(id, contact);
  }
  return index;
}

function findContact(item: JsonObject, contacts: Map<unknown, JsonObject>): JsonObject | undefined {
  if (contacts.size === 0) return undefined;
  for (const key of PERSON_KEYS) {
    const contact = contacts.get(item[key]);
    if (contact) return contact;
  }
  return undefined;
}
