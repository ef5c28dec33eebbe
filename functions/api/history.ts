import { Hono } from 'hono';
import * as z from 'zod';
import { isBatchId } from '../../shared/store/batch-id.ts';
import { type Batch, Batches, isFannedOut } from '../../shared/store/batches.ts';
import { type ChangePosition, Changes } from '../../shared/store/changes.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { Deliveries, UNTRIED } from '../../shared/store/deliveries.ts';
import { Unreadable } from '../../shared/store/unreadable.ts';
import { RETENTION_DAYS } from '../../shared/wiring.ts';
import { found, keyPosition, listBody, paging, param, topicSchema } from './input.ts';

const MAX_LISTED_VALUE_BYTES = 64 * 1024;
/** Lambda's reply may have 6 MB, and escaping can double a page. */
const MAX_PAGE_BYTES = 2.5 * 2 ** 20;

const changePosition = z.tuple([keyPosition, z.int().min(0)]);
const deliveryPosition = z.tuple([z.int().min(0), z.int().min(0)]);
const isFingerprint = (id: string): boolean => /^[0-9a-f]{32}$/.test(id);
const missing = (what: string): string => `There is no such ${what}. They are kept for ${RETENTION_DAYS} days.`;

/** What arrived, and what became of it. */
export function historyRoutes(context: StoreContext): Hono {
  const [changes, batches] = [new Changes(context), new Batches(context)];
  const [deliveries, unreadable] = [new Deliveries(context), new Unreadable(context)];
  const routes = new Hono();

  routes.get('/topics/:topic/changes', async (c) => {
    const { limit, from } = paging(c, changePosition);
    const data: unknown[] = [];
    let next: ChangePosition | undefined;
    let bytes = 0;
    for await (const [change, position] of changes.list(param(c, 'topic', topicSchema), limit, from)) {
      if (data.length === limit || bytes > MAX_PAGE_BYTES) {
        next = position;
        break;
      }
      const size = Buffer.byteLength(JSON.stringify([change.value, change.context]));
      const omit = size > MAX_LISTED_VALUE_BYTES;
      data.push(omit ? { ...change, value: undefined, context: undefined, valueOmitted: true } : change);
      bytes += omit ? 0 : size;
    }
    return c.json(listBody(data, next));
  });

  routes.get('/changes/:id', async (c) => {
    const id = c.req.param('id');
    return c.json(found(isFingerprint(id) ? await changes.get(id) : undefined, missing('change')));
  });

  routes.get('/batches/:id', async (c) => {
    const id = c.req.param('id');
    // Outcomes first: the audience, read later, then covers every page that was counted before them.
    const counts = found(isBatchId(id) ? await deliveries.counts(id) : undefined, missing('batch'));
    const batch = found(await batches.get(id), missing('batch'));
    const { topic, count, openedAt, closedAt, audience = 0, filtered = 0 } = batch;
    const pending = Math.max(audience - counts.sent - counts.gone - counts.failed - counts.held, 0);
    const status = statusOf(batch, pending);
    return c.json({ id, topic, count, status, openedAt, closedAt, filtered, deliveries: { ...counts, pending } });
  });

  routes.get('/batches/:id/deliveries', async (c) => {
    const { limit, from: [number, skip] = [0, 0] } = paging(c, deliveryPosition);
    const id = c.req.param('id');
    const { pages = 0 } = found(isBatchId(id) ? await batches.get(id) : undefined, missing('batch'));
    const { page, progress } = (await deliveries.get(id, number)) ?? {};
    const all = [
      ...(page?.groups ?? [])
        .flatMap(({ devices }) => devices)
        .map((deviceId, at) => ({ deviceId, ...(progress?.deliveries[at] ?? UNTRIED) })),
      ...(page?.filtered ?? []).map((deviceId) => ({
        deviceId,
        status: 'filtered',
        reason: 'Its subscription matches none of the changes',
      })),
    ];
    const nextPage = number + 1 < pages ? [number + 1, 0] : undefined;
    return c.json(
      listBody(all.slice(skip, skip + limit), skip + limit < all.length ? [number, skip + limit] : nextPage),
    );
  });

  routes.get('/unreadable', async (c) => {
    const { limit, from } = paging(c, keyPosition);
    const { items, next } = await unreadable.list(limit, from);
    return c.json(listBody(items, next));
  });

  routes.get('/unreadable/:id/body', async (c) => {
    const id = c.req.param('id');
    const body = found(isFingerprint(id) ? await unreadable.body(id) : undefined, missing('callback'));
    return c.body(new Uint8Array(body), 200, { 'content-type': 'application/octet-stream' });
  });

  return routes;
}

function statusOf(batch: Batch, pending: number): 'open' | 'delivering' | 'done' {
  if (batch.closedAt === undefined) return 'open';
  return isFannedOut(batch) && pending === 0 ? 'done' : 'delivering';
}
