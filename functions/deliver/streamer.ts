import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { perPush } from '../../shared/push/channel.ts';
import { payloadOf } from '../../shared/push/web-push.ts';
import { DIRECT_FIELD } from '../../shared/rules/filter.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { isUntried } from '../../shared/store/history/deliveries.ts';
import type { Connection } from '../../shared/store/streams/connections.ts';
import { type Offer, Offers } from '../../shared/store/streams/offers.ts';
import { ACK_MS } from '../../shared/stream.ts';
import { describeError } from '../../shared/text.ts';
import { createStreams } from '../common/streams.ts';
import { createBadgeStep } from './badges.ts';
import type { DueDelivery } from './due-delivery.ts';
import type { PushMaker } from './push-maker.ts';
import type { Slot } from './recipients.ts';

/** Sends batches on the streams of devices that are in the foreground, and finds out which have shown them. */
export interface Streamer {
  /**
   * Whether to try a delivery's stream. A first push and a test are there to try pushes, so they are never streamed.
   */
  mayOffer(due: DueDelivery, pushFor: PushMaker): boolean;
  /** Resolves to the deliveries that no stream took, which are to be pushed now. It never rejects. */
  offer(
    page: Omit<Offer, 'id'> & { topic: string },
    dueDeliveries: DueDelivery[],
    pushFor: PushMaker,
  ): Promise<DueDelivery[]>;
  /** Marks the slots that have acknowledged an offer as sent. Resolves to those that it was waiting for in vain. */
  collect(offer: Offer, slots: Slot[]): Promise<Slot[]>;
}

const CONCURRENT_POSTS = 50;
/** A push has to be good for this long, or waiting for an acknowledgement might let it expire. */
const LEAST_LIFE_MS = ACK_MS + 3000;

const frameOf = perPush((push) => JSON.stringify({ ...JSON.parse(payloadOf(push).toString()), type: 'batch' }));

/** A token for some of a subject's topics gets no frame of the others, though it is the same device's stream. */
function covers(grant: Connection['grant'], topic: string): boolean {
  return !(grant && 'topics' in grant && grant.topics) || grant.topics.includes(topic);
}

export function createStreamer(runtime: Runtime, context: StoreContext): Streamer {
  const { clock, telemetry } = runtime;
  const streams = createStreams(runtime, context);
  const offers = new Offers(context);
  const addBadges = createBadgeStep(context);

  /** Adds each delivery whose frame the gateway has taken to `sent`. */
  async function sendFrames(
    { offer, topic, pushFor }: { offer: Offer; topic: string; pushFor: PushMaker },
    all: DueDelivery[],
    sent: Set<DueDelivery>,
  ): Promise<void> {
    const connections = await streams.connectionsOf(all.map(({ device }) => device));
    const inFront = connections.filter(({ state, grant }) => state === 'foreground' && covers(grant, topic));
    const byDevice = Map.groupBy(inFront, ({ deviceId }) => deviceId);
    const watching = all.filter(({ device }) => byDevice.has(device.id));
    await addBadges(watching);
    let failures = 0;

    async function sendTo(due: DueDelivery): Promise<void> {
      // The gateway is down, and each further try would only make its push wait.
      if (failures >= CONCURRENT_POSTS) return;
      const own = byDevice.get(due.device.id) as [Connection, ...Connection[]];
      await offers.add(own[0], { offer, position: due.position, size: watching.length });
      const frame = frameOf(pushFor(due.kindCounts, due.device, due.unread));
      const posted = await Promise.all(own.map((connection) => streams.post(connection, frame)));
      if (posted.includes('sent')) sent.add(due);
      if (posted.includes('failed')) failures++;
    }
    await pMap(watching, sendTo, { concurrency: CONCURRENT_POSTS });
  }

  function report({ batchId, page }: Offer, outcome: string, message: string, devices: number): void {
    if (devices === 0) return;
    telemetry.metric('Deliveries', devices, { channel: 'stream', outcome });
    telemetry.info(message, { batchId, page, devices });
  }

  return {
    mayOffer: ({ device, delivery, kindCounts }, pushFor) =>
      streams.mayReach(device) &&
      isUntried(delivery) &&
      kindCounts[0]?.field !== DIRECT_FIELD &&
      pushFor(kindCounts, device).expiresAt >= clock.now() + LEAST_LIFE_MS,
    async offer({ topic, ...page }, dueDeliveries, pushFor) {
      const offer = { ...page, id: randomUUID() };
      const sent = new Set<DueDelivery>();
      await sendFrames({ offer, topic, pushFor }, dueDeliveries, sent).catch((error) => {
        telemetry.metric('FramesFailed', 1);
        telemetry.warn('A batch is pushed, since it could not be streamed', { ...page, error: describeError(error) });
      });
      const retryAt = clock.now() + ACK_MS;
      for (const due of sent) due.delivery = { status: 'pending', attempts: 0, retryAt, offer: offer.id };
      return dueDeliveries.filter((due) => !sent.has(due));
    },
    async collect(offer, slots) {
      const acknowledged = await offers.acknowledged(offer);
      const shown = slots.filter(
        ({ position, delivery }) => acknowledged.has(position) && delivery.status === 'pending',
      );
      for (const slot of shown) slot.delivery = { status: 'sent', via: 'stream' };
      const silent = slots.filter(({ delivery }) => delivery.status === 'pending' && delivery.offer === offer.id);
      report(offer, 'sent', 'A batch was shown on streams', shown.length);
      report(offer, 'unanswered', 'Streams did not acknowledge a batch, so it is pushed', silent.length);
      return silent;
    },
  };
}
