import { DIRECT_FIELD } from '../../shared/rules/filter.ts';
import type { Template } from '../../shared/rules/rule.ts';
import { immediateBatchId, toBatchId } from '../../shared/store/batches/batch-id.ts';
import { Batches } from '../../shared/store/batches/batches.ts';
import { topicKey } from '../../shared/store/context.ts';
import { Deliveries } from '../../shared/store/history/deliveries.ts';
import { createDeliverer, pageMessage } from '../common/queues.ts';
import type { ApiParts } from './parts.ts';

/** A push for one device that tells of no change, such as the first one after pairing. */
export interface DirectPush {
  deviceId: string;
  /** A topic that the device is subscribed to. A retry is sent only while it still is. */
  topic: string;
  template: Template;
  isWebhook?: boolean;
}

/**
 * Sends direct pushes, each as a batch for one device, so that it is retried and traced like any other. It skips quiet
 * hours and the subscription's filter. The function resolves to the batch's id once the queue has the push.
 */
export function createDirectPusher({ runtime, context }: ApiParts): (push: DirectPush) => Promise<string> {
  const batches = new Batches(context);
  const deliveries = new Deliveries(context);
  const deliver = createDeliverer(runtime);

  return async ({ deviceId, topic, template, isWebhook }) => {
    const now = context.clock.now();
    const batchId = immediateBatchId(toBatchId({ topicKey: topicKey(topic), sequence: now }));
    await batches.startClosed(batchId, topic);
    await deliveries.plan(batchId, 0, {
      topic,
      accountName: (await batches.next(topic)).accountName,
      rule: { templates: { default: template } },
      urgent: true,
      openedAt: now,
      closedAt: now,
      groups: [{ tallies: [{ field: DIRECT_FIELD, kind: 'other', count: 1, latest: [] }], devices: [deviceId] }],
      filtered: [],
      webhooks: isWebhook ? [deviceId] : undefined,
    });
    await batches.checkpoint(batchId, 0, { audience: 1, filtered: 0 });
    await deliver(batchId, pageMessage(batchId, 0, isWebhook ? 'webhooks' : 'pushes'));
    return batchId;
  };
}
