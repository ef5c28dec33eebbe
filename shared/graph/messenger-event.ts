import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import { attachmentText } from './attachments.ts';
import type { Kind, Reading } from './change.ts';
import { toMilliseconds } from './time.ts';

/** An event has no field. These are the subscription fields that bring each of its keys, and the key's kind. */
const EVENTS = new Map<string, [field: string, kind: Kind]>([
  ['message', ['messages', 'message']],
  ['message_edit', ['message_edits', 'edit']],
  ['reaction', ['message_reactions', 'reaction']],
  ['postback', ['messaging_postbacks', 'postback']],
  ['delivery', ['message_deliveries', 'receipt']],
  ['read', ['message_reads', 'receipt']],
  ['referral', ['messaging_referrals', 'referral']],
  ['optin', ['messaging_optins', 'other']],
  ['account_linking', ['messaging_account_linking', 'other']],
  ['pass_thread_control', ['messaging_handovers', 'other']],
  ['take_thread_control', ['messaging_handovers', 'other']],
  ['request_thread_control', ['messaging_handovers', 'other']],
  ['app_roles', ['messaging_handovers', 'other']],
  ['policy-enforcement', ['messaging_policy_enforcement', 'failure']],
]);
const ENVELOPE_KEYS = new Set(['sender', 'recipient', 'timestamp']);

/** Instagram also sends message events as the value of a change. */
export function isMessengerEvent(value: JsonObject): boolean {
  return isObject(value.sender) && isObject(value.recipient);
}

/** Reads an item of `messaging` or `standby`, from Messenger or Instagram. */
export function readMessengerEvent(event: JsonObject, sentAt: number | undefined): Reading {
  const key =
    EVENTS.keys().find((name) => event[name] != null) ??
    Object.keys(event).find((name) => !ENVELOPE_KEYS.has(name) && /^[\w-]{1,64}$/.test(name)) ??
    'messaging';
  const [field, kind] = EVENTS.get(key) ?? [key, 'other'];
  const body = asObject(event[key]);
  const { id, user_ref, username, name } = asObject(event.sender);
  const sender = asText(id) ?? asText(user_ref);
  const mid = asText(body.mid);
  const time = toMilliseconds(event.timestamp) ?? toMilliseconds(body.watermark);
  const text = [body.text, body.title, body.emoji, body.reason].map(asText).find(Boolean);
  const whole = time === undefined ? [event, sentAt] : event;
  const reading: Reading = { field, kind, identity: whole, time, from: asText(name) ?? asText(username), text };

  switch (key) {
    case 'message': {
      const attachment = asObject(asArray(body.attachments)[0]);
      reading.text ??= attachmentText(body.sticker_id ? 'sticker' : attachment.type);
      reading.identity = mid ? [mid, Boolean(body.is_deleted)] : whole;
      if (body.is_echo) return { ...reading, field: 'message_echoes', kind: 'echo' };
      return body.is_deleted ? { ...reading, kind: 'removal' } : reading;
    }
    case 'message_edit':
      return mid && body.num_edit != null ? { ...reading, identity: [mid, asText(body.num_edit)] } : reading;
    case 'delivery':
    case 'read': {
      const mark = asText(body.watermark) ?? mid;
      return mark ? { ...reading, identity: [sender, mark] } : reading;
    }
    default:
      return reading;
  }
}
