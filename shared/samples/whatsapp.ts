import type { JsonObject } from '../json.ts';
import { change, type Facts, type Recipe } from './recipe.ts';

const PHONE = '12025550141';
const OWN_PHONE = '12025550101';
/** The person's business-scoped user id, which Meta sends beside their number. */
const USER_ID = 'US.74000000000000000011';
const CONTACT = { wa_id: PHONE, user_id: USER_ID };
const SENDER = { from: PHONE, from_user_id: USER_ID };
const INCOMING = { ...SENDER, to: OWN_PHONE, direction: 'USER_INITIATED' };
const SHA256 = `${'A'.repeat(43)}=`;

function errors(code: number, title: string): JsonObject {
  return { errors: [{ code, title, message: title }] };
}

function whatsApp(content: (facts: Facts) => JsonObject, field = 'messages'): Recipe {
  const metadata = { display_phone_number: OWN_PHONE, phone_number_id: '630000000000001' };
  return change('whatsapp_business_account', field, (facts) => ({
    messaging_product: 'whatsapp',
    metadata,
    ...content(facts),
  }));
}

function status(name: string, more: JsonObject = {}): Recipe {
  return whatsApp(({ unique, seconds }) => ({
    contacts: [CONTACT],
    statuses: [
      {
        id: `wamid.${unique}`,
        status: name,
        timestamp: String(seconds),
        recipient_id: PHONE,
        recipient_user_id: USER_ID,
        ...more,
      },
    ],
  }));
}

function whatsAppText({ unique, seconds, text }: Facts): JsonObject {
  return { ...SENDER, id: `wamid.${unique}`, timestamp: String(seconds), type: 'text', text: { body: text } };
}

const contacts = ({ from }: Facts): JsonObject => ({ contacts: [{ profile: { name: from }, ...CONTACT }] });

function message(type: string, content: (facts: Facts) => JsonObject, more: JsonObject = {}): Recipe {
  return whatsApp((facts) => ({
    ...contacts(facts),
    messages: [{ ...whatsAppText(facts), text: undefined, type, [type]: content(facts), ...more }],
  }));
}

function call(details: JsonObject): Recipe {
  const item = ({ unique, seconds }: Facts): JsonObject => ({
    id: `wacid.${unique}`,
    timestamp: String(seconds),
    ...details,
  });
  return whatsApp((facts) => ({ ...contacts(facts), calls: [item(facts)] }), 'calls');
}

/** These have no id of their own, so each sample change gets a member that tells it from the others. */
function account(field: string, value: JsonObject, idName = 'request_id'): Recipe {
  return change('whatsapp_business_account', field, ({ unique }) => ({ [idName]: unique, ...value }));
}

function template(field: string, news: JsonObject): Recipe {
  const value = { message_template_name: 'order_ready', message_template_language: 'en_GB', ...news };
  return account(field, value, 'message_template_id');
}

export const WHATSAPP_SAMPLES = {
  'whatsapp.message': whatsApp((facts) => ({
    ...contacts(facts),
    messages: [whatsAppText(facts)],
  })),
  'whatsapp.receipt': status('delivered'),
  'whatsapp.failure': status('failed', errors(131026, 'Message undeliverable')),
  'whatsapp.echo': whatsApp(
    (facts) => ({
      contacts: [CONTACT],
      message_echoes: [
        { ...whatsAppText(facts), from: OWN_PHONE, from_user_id: undefined, to: PHONE, to_user_id: USER_ID },
      ],
    }),
    'smb_message_echoes',
  ),
  'whatsapp.call': whatsApp(
    ({ unique, seconds }) => ({
      contacts: [CONTACT],
      calls: [{ id: `wacid.${unique}`, ...INCOMING, event: 'connect', timestamp: String(seconds) }],
    }),
    'calls',
  ),
  'whatsapp.history': whatsApp(
    (facts) => ({
      history: [
        {
          metadata: { phase: 0, chunk_order: 1, progress: 100 },
          threads: [{ id: PHONE, messages: [whatsAppText(facts)] }],
        },
      ],
    }),
    'history',
  ),
  'whatsapp.photo': message('image', ({ unique, text }) => ({
    id: unique,
    mime_type: 'image/jpeg',
    sha256: SHA256,
    caption: text,
  })),
  'whatsapp.sticker': message('sticker', ({ unique }) => ({
    id: unique,
    mime_type: 'image/webp',
    sha256: SHA256,
    animated: false,
  })),
  'whatsapp.reaction': message('reaction', ({ unique }) => ({ message_id: `wamid.1${unique}`, emoji: '👍' })),
  'whatsapp.removal': message('reaction', ({ unique }) => ({ message_id: `wamid.1${unique}` })),
  'whatsapp.edit': message('edit', ({ unique, text }) => ({
    original_message_id: `wamid.1${unique}`,
    message: { type: 'text', text: { body: text } },
  })),
  'whatsapp.order': message('order', ({ text }) => ({
    catalog_id: '640000000000001',
    text,
    product_items: [{ product_retailer_id: 'mug-slate', quantity: 2, item_price: 18, currency: 'EUR' }],
  })),
  'whatsapp.flow': message('interactive', ({ unique, text }) => ({
    type: 'nfm_reply',
    nfm_reply: { name: 'flow', body: 'Sent', response_json: JSON.stringify({ flow_token: unique, wish: text }) },
  })),
  'whatsapp.call-permission': message('interactive', () => ({
    type: 'call_permission_reply',
    call_permission_reply: { response: 'accept', is_permanent: true, response_source: 'user_action' },
  })),
  'whatsapp.unavailable': message('unsupported', () => ({ type: 'unknown' }), errors(131060, 'Message unavailable')),
  'whatsapp.number-change': message('system', ({ from }) => ({
    body: `User ${from} changed from ${PHONE} to 12025550142`,
    type: 'user_changed_number',
    wa_id: '12025550142',
  })),
  'whatsapp.call-end': call({ ...INCOMING, event: 'terminate', status: 'COMPLETED', duration: 75 }),
  'whatsapp.own-call': call({ from: OWN_PHONE, to: PHONE, direction: 'BUSINESS_INITIATED', event: 'connect' }),
  'whatsapp.recording': call({ from: PHONE, event: 'call_recording_available' }),
  'whatsapp.preference': whatsApp(
    (facts) => ({
      ...contacts(facts),
      user_preferences: [
        {
          wa_id: PHONE,
          user_id: `US.${facts.unique}`,
          detail: 'User requested to stop marketing messages',
          category: 'marketing_messages',
          value: 'stop',
          timestamp: facts.seconds,
        },
      ],
    }),
    'user_preferences',
  ),
  'whatsapp.group': whatsApp(
    ({ unique, seconds }) => ({
      groups: [
        {
          type: 'group_participants_add',
          group_id: unique,
          timestamp: String(seconds),
          added_participants: [{ wa_id: PHONE }],
        },
      ],
    }),
    'group_participants_update',
  ),
  'whatsapp.template': template('message_template_status_update', { event: 'REJECTED', reason: 'INVALID_FORMAT' }),
  'whatsapp.template-quality': template('message_template_quality_update', {
    previous_quality_score: 'GREEN',
    new_quality_score: 'RED',
  }),
  'whatsapp.account': account('account_update', {
    event: 'ACCOUNT_RESTRICTION',
    restriction_info: [{ restriction_type: 'RESTRICTED_BIZ_INITIATED_MESSAGING', expiration: 2_000_000_000 }],
  }),
  'whatsapp.number': account('phone_number_quality_update', {
    display_phone_number: OWN_PHONE,
    event: 'FLAGGED',
    current_limit: 'TIER_10K',
  }),
  'whatsapp.flow-status': account(
    'flows',
    { event: 'FLOW_STATUS_CHANGE', old_status: 'PUBLISHED', new_status: 'BLOCKED' },
    'flow_id',
  ),
} satisfies Record<string, Recipe>;
