import { toParts } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';

export const RECEIVED_AT = 1_800_000_000_000;

/** What the webhook and the aggregator make of a body. */
export function read(body) {
  const { topics, problems } = splitCallback(
    Buffer.from(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body)),
  );
  return { problems, changes: toParts(topics, RECEIVED_AT).flatMap(changesOf) };
}

export const envelope = (object, ...entry) => ({ object, entry });

export const whatsApp = (value, field = 'messages', id = '52') =>
  envelope('whatsapp_business_account', {
    id,
    changes: [{ field, value: { messaging_product: 'whatsapp', metadata: { phone_number_id: '63' }, ...value } }],
  });

export const event = (content, timestamp = 1_790_000_000_500) => ({
  sender: { id: '74' },
  recipient: { id: '41' },
  timestamp,
  ...content,
});

export const messaging = (...events) => envelope('page', { id: '41', time: 1_790_000_000_900, messaging: events });

export const changed = (object, field, value, time = 1_790_000_001) =>
  envelope(object, { id: '41', time, changes: [{ field, value }] });
