import { asObject, asText, isObject, type JsonObject } from '../json.ts';
import type { Identity } from './change.ts';
import { toMilliseconds } from './time.ts';

/**
 * A Messenger event does not name its field, so this maps the event's key to the subscription field that brings it. Any
 * other key is used as the field itself. A change's id is made from its field, so adding to this list would make
 * changes that were already counted count again.
 */
const FIELDS = new Map([
  ['message', 'messages'],
  ['message_edit', 'message_edits'],
  ['reaction', 'message_reactions'],
  ['postback', 'messaging_postbacks'],
  ['delivery', 'message_deliveries'],
  ['read', 'message_reads'],
  ['referral', 'messaging_referrals'],
  ['optin', 'messaging_optins'],
  ['account_linking', 'messaging_account_linking'],
  ['pass_thread_control', 'messaging_handovers'],
  ['take_thread_control', 'messaging_handovers'],
  ['request_thread_control', 'messaging_handovers'],
  ['app_roles', 'messaging_handovers'],
  ['policy-enforcement', 'messaging_policy_enforcement'],
]);
const ENVELOPE_KEYS = new Set(['sender', 'recipient', 'timestamp']);

/** Instagram also sends message events as the value of a change. */
export function isMessengerEvent(value: JsonObject): boolean {
  return isObject(value.sender) && isObject(value.recipient);
}

function keyOf(event: JsonObject): string {
  return (
    FIELDS.keys().find((name) => event[name] != null) ??
    Object.keys(event).find((name) => !ENVELOPE_KEYS.has(name) && /^[\w-]{1,64}$/.test(name)) ??
    'messaging'
  );
}

export function fieldOfEvent(event: JsonObject, key = keyOf(event)): string {
  return key === 'message' && asObject(event.message).is_echo ? 'message_echoes' : (FIELDS.get(key) ?? key);
}

/** Identifies an item of `messaging` or `standby`, from Messenger or Instagram. */
export function identifyMessengerEvent(event: JsonObject, sentAt: number | undefined): Identity {
  const key = keyOf(event);
  const body = asObject(event[key]);
  const mid = asText(body.mid);
  const time = toMilliseconds(event.timestamp) ?? toMilliseconds(body.watermark);
  const whole: Identity = {
    field: fieldOfEvent(event, key),
    identity: time === undefined ? [event, sentAt] : event,
    time,
  };

  switch (key) {
    case 'message':
      return mid ? { ...whole, identity: [mid, Boolean(body.is_deleted)] } : whole;
    case 'message_edit':
      return mid && body.num_edit != null ? { ...whole, identity: [mid, asText(body.num_edit)] } : whole;
    case 'delivery':
    case 'read': {
      const { id, user_ref } = asObject(event.sender);
      const mark = asText(body.watermark) ?? mid;
      return mark ? { ...whole, identity: [asText(id) ?? asText(user_ref), mark] } : whole;
    }
    default:
      return whole;
  }
}
