import pMap from 'p-map';
import * as z from 'zod';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import { HeldPushes } from '../../../shared/store/audiences/held-pushes.ts';
import { isBatchId } from '../../../shared/store/batches/batch-id.ts';
import { type Batch, Batches, isFannedOut } from '../../../shared/store/batches/batches.ts';
import {
  Deliveries,
  type DeliveryCounts,
  type Delivery as Recorded,
  UNTRIED,
} from '../../../shared/store/history/deliveries.ts';
import { FetchedValues } from '../../../shared/store/history/fetched.ts';
import { found, listBody, paging } from '../input.ts';
import type { ApiParts } from '../parts.ts';
import { type Route, route } from '../route.ts';
import * as responses from '../schemas/responses.ts';
import { sentPushesOf } from '../sent-pushes.ts';
import { anyId, missing } from './changes.ts';

const NO_BATCH = `${missing('batch')} A summary of held pushes exists only once it is due.`;
const PROBLEMS_SHOWN = 5;
const AWAITS_RECEIPT = "Expo's receipt has not been read yet";
const FILTERED = { status: 'filtered', reason: 'Its subscription matches none of the changes' } as const;

/** The number of one of a batch's pages, and how many of that page's devices come before the position. */
const position = z.tuple([z.int().min(0), z.int().min(0)]);
type Delivery = z.output<typeof responses.delivery>;
type Position = z.output<typeof position>;

export function batchRoutes({ context }: ApiParts): Route[] {
  const batches = new Batches(context);
  const deliveries = new Deliveries(context);
  const devices = new Devices(context);
  const heldPushes = new HeldPushes(context);
  const fetched = new FetchedValues(context);
  const batchOf = async (id: string): Promise<Batch> =>
    deliveries.withCheckpoint(found(isBatchId(id) ? await batches.get(id) : undefined, NO_BATCH));

  async function fetchProblemsOf({ id, pages }: Batch): Promise<string[] | undefined> {
    const problems = new Set(Object.values((pages && (await fetched.get(id))?.problems) || {}));
    return problems.size > 0 ? [...problems].slice(0, PROBLEMS_SHOWN) : undefined;
  }

  /** A held push moves to another summary when its device's schedule changes. */
  async function withCurrentSummary(batchId: string, delivery: Delivery): Promise<Delivery> {
    const { summaryId, deviceId } = delivery;
    return summaryId ? { ...delivery, summaryId: await heldPushes.follow(summaryId, deviceId, batchId) } : delivery;
  }

  return [
    route({
      method: 'GET',
      path: '/v1/batches/{id}',
      summary: 'Show a batch, and how many devices it has reached',
      access: 'key',
      params: anyId,
      response: responses.batch,
      async handle({ params: { id } }) {
        // The outcomes are read before the batch, so that the batch's `audience` includes every page whose outcomes
        // were counted.
        const counts = await deliveries.counts(id);
        const batch = await batchOf(id);
        return { ...present(batch, counts), fetchProblems: await fetchProblemsOf(batch) };
      },
    }),
    route({
      method: 'GET',
      path: '/v1/batches/{id}/deliveries',
      summary: "List what became of each subscriber's push",
      access: 'key',
      params: anyId,
      query: paging(position),
      response: responses.listOf(responses.delivery),
      async handle({ params: { id }, query: { limit, cursor: [number, skip] = [0, 0] } }) {
        const { pages = 0 } = await batchOf(id);
        const { page, progress } = (await deliveries.get(id, number)) ?? {};
        const all = [
          ...(page?.groups ?? [])
            .flatMap(({ devices }) => devices)
            .map((deviceId, at) => presentDelivery(deviceId, progress?.deliveries[at] ?? UNTRIED)),
          ...(page?.filtered ?? []).map((deviceId) => ({ deviceId, ...FILTERED })),
        ];
        const end: Position = [number, skip + limit];
        const items = await pMap(all.slice(skip, skip + limit), (one) => withCurrentSummary(id, one), {
          concurrency: 16,
        });
        return listBody({ items, next: nextFrom(end, all.length, pages) });
      },
    }),
    route({
      method: 'GET',
      path: '/v1/batches/{id}/pushes',
      summary:
        'List what was pushed, made again from what was stored. It pages through the devices as the deliveries do',
      access: 'key',
      params: anyId,
      query: paging(position),
      response: responses.listOf(responses.sentPush),
      async handle({ params: { id }, query: { limit, cursor: [number, skip] = [0, 0] } }) {
        const { pages = 0 } = await batchOf(id);
        const read = await deliveries.get(id, number);
        const { groups = [], filtered = [] } = read?.page ?? {};
        const size = groups.flatMap((group) => group.devices).length + filtered.length;
        return listBody({
          items: read ? await sentPushesOf(devices, id, read, { skip, limit }) : [],
          next: nextFrom([number, skip + limit], size, pages),
        });
      },
    }),
  ];
}

/**
 * The position at which the list continues after `end`, or undefined if nothing follows. `size` is the number of
 * devices in the page that `end` is in, and `pages` is the number of the batch's pages.
 */
function nextFrom(end: Position, size: number, pages: number): Position | undefined {
  const [number, skip] = end;
  if (skip < size) return end;
  return number + 1 < pages ? [number + 1, 0] : undefined;
}

function presentDelivery(deviceId: string, { round: _, ...delivery }: Recorded): Delivery {
  if (delivery.status === 'sent') {
    const { status, via = 'push', ticket, note = ticket && AWAITS_RECEIPT } = delivery;
    return { deviceId, status, via, note };
  }
  if (delivery.status !== 'pending') return { deviceId, ...delivery };
  const { offer, ...pending } = delivery;
  return { deviceId, ...pending, via: offer ? 'stream' : undefined };
}

function present(batch: Batch, counts: DeliveryCounts): z.output<typeof responses.batch> {
  const { id, topic, count, openedAt, closesAt, closedAt, audience = 0, filtered = 0 } = batch;
  const { filtered: turnedOff, ...outcomes } = counts;
  const pending = Math.max(audience - counts.sent - counts.gone - counts.failed - counts.held - turnedOff, 0);
  const finished = isFannedOut(batch) && pending === 0 ? 'done' : 'delivering';
  const status = closedAt === undefined ? 'open' : finished;
  return {
    id,
    topic,
    count,
    status,
    openedAt,
    closesAt,
    closedAt,
    filtered: filtered + turnedOff,
    deliveries: { ...outcomes, pending },
  };
}
