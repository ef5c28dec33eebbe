import type { JsonObject } from '../json.ts';
import { type Facts, PERSON, type Recipe } from './recipe.ts';

function event(object: Recipe['object'], content: (facts: Facts) => JsonObject): Recipe {
  const item = (facts: Facts): JsonObject => ({
    sender: { id: PERSON },
    recipient: { id: facts.id },
    timestamp: facts.time,
    ...content(facts),
  });
  return { object, list: 'messaging', item };
}

const message = ({ unique, text }: Facts): JsonObject => ({ message: { mid: `m_${unique}`, text } });

const echo = ({ unique, text }: Facts): JsonObject => ({ message: { mid: `m_${unique}`, is_echo: true, text } });

function attachment(object: Recipe['object'], type: string, payload: (facts: Facts) => JsonObject): Recipe {
  return event(object, (facts) => ({
    message: { mid: `m_${facts.unique}`, attachments: [{ type, payload: payload(facts) }] },
  }));
}

/** The events of Messenger, and of Instagram's messages. */
export const MESSENGER_SAMPLES = {
  'page.message': event('page', message),
  'page.echo': event('page', (facts) => ({ ...echo(facts), sender: { id: facts.id }, recipient: { id: PERSON } })),
  'page.receipt': event('page', ({ unique, time }) => ({ sender: { id: unique }, read: { watermark: time } })),
  'page.postback': event('page', ({ unique, text }) => ({
    postback: { mid: `m_${unique}`, title: text, payload: 'SAMPLE' },
  })),
  'page.referral': event('page', ({ unique }) => ({
    referral: { ref: unique, source: 'SHORTLINK', type: 'OPEN_THREAD' },
  })),
  'page.standby': { ...event('page', message), list: 'standby' },
  'instagram.reaction': event('instagram', ({ unique }) => ({
    reaction: { mid: `m_${unique}`, action: 'react', emoji: '❤️' },
  })),
  'instagram.message': event('instagram', message),
  'instagram.share': attachment('instagram', 'ig_post', ({ unique, text }) => ({
    ig_post_media_id: unique,
    title: text,
  })),
  'instagram.story-reply': event('instagram', ({ unique, text }) => ({
    message: { mid: `m_${unique}`, text, reply_to: { story: { id: '17800000000000002' } } },
  })),
  'page.sticker': attachment('page', 'image', () => ({
    url: 'https://example.com/sticker.png',
    sticker_id: 510000000000001,
  })),
  'page.share': attachment('page', 'fallback', ({ text }) => ({ url: 'https://example.com/events', title: text })),
  'page.message-edit': event('page', ({ unique, text }) => ({
    message_edit: { mid: `m_${unique}`, text, num_edit: 1 },
  })),
  'page.unreact': event('page', ({ unique }) => ({ reaction: { mid: `m_${unique}`, action: 'unreact' } })),
  'page.handover': event('page', ({ unique }) => ({
    pass_thread_control: { new_owner_app_id: '990000000000001', metadata: unique },
  })),
  'page.optout': event('page', ({ unique }) => ({
    optin: {
      type: 'notification_messages',
      title: 'Kiln news',
      notification_messages_token: unique,
      notification_messages_status: 'STOP NOTIFICATIONS',
    },
  })),
  'page.feedback': event('page', ({ unique, text }) => {
    const answer = { type: 'csat', payload: '4', follow_up: { type: 'free_form', payload: text } };
    return { messaging_feedback: { feedback_screens: [{ screen_id: 0, questions: { [`q${unique}`]: answer } }] } };
  }),
  'page.order': event('page', ({ unique }) => ({
    order: { products: [{ id: unique, name: 'Slate mug', unit_price: 18, currency: 'EUR', quantity: 2 }] },
  })),
  'page.failure': event('page', ({ time, index }) => ({
    sender: undefined,
    timestamp: time + index,
    policy_enforcement: { action: 'block', reason: 'The bot sent messages that people had not asked for' },
  })),
  'page.call': {
    object: 'page',
    list: 'calls',
    item: ({ id, unique, seconds }) => ({
      id: `c_${unique}`,
      from: PERSON,
      to: id,
      event: 'connect',
      call_direction: 'user_initiated',
      timestamp: seconds,
    }),
  },
} satisfies Record<string, Recipe>;
