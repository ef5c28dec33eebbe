import { type KindCount, total } from '../../shared/batching/kind-counts.ts';
import { MAX_EVENT_BYTES } from '../../shared/push/webhook.ts';
import { DIRECT_FIELD } from '../../shared/rules/filter.ts';
import { isWebhook } from '../../shared/store/audiences/device.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { Changes, type StoredChange } from '../../shared/store/history/changes.ts';
import type { Page } from '../../shared/store/history/deliveries.ts';
import type { BatchChange, BatchEvent } from '../../shared/webhook-events.ts';
import type { DueDelivery } from './due-delivery.ts';

/** An event that is being filled, for the webhooks that want the same changes. */
interface Draft {
  kindCounts: KindCount[];
  event: BatchEvent;
  roomBytes: number;
}

const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

function present(change: StoredChange, isPrivate = false): BatchChange {
  const { id, topic, field, kind, time, test, summary, ref, from, text, value, context, fetched } = change;
  const open = { id, topic, field, kind, time, test, summary, ref, from };
  return isPrivate ? open : { ...open, text, value, context, fetched };
}

function draftOf(batchId: string, { topic, closedAt }: Page, kindCounts: KindCount[]): Draft {
  const isTest = kindCounts[0]?.field === DIRECT_FIELD && kindCounts[0].latest.length === 0;
  const data = { batchId, topic, count: isTest ? 0 : total(kindCounts), changes: [], truncated: false };
  const event: BatchEvent = { type: 'batch', timestamp: new Date(closedAt).toISOString(), data };
  return { kindCounts, event, roomBytes: MAX_EVENT_BYTES - bytesOf(event) };
}

/** Returns whether the draft can take more. A change that is too big by itself does not keep the others out. */
function add(draft: Draft, change: BatchChange, bytes: number): boolean {
  const { changes, count } = draft.event.data;
  if (!draft.kindCounts.some(({ field, kind }) => field === change.field && kind === change.kind)) return true;
  if (bytes > draft.roomBytes) return bytes > MAX_EVENT_BYTES / 2;
  draft.roomBytes -= bytes;
  return changes.unshift(change) < count;
}

/**
 * Gives each webhook its event, with the latest of its changes that fit. A push is made from counts alone, so a page
 * without a webhook reads no change.
 */
export function createEventStep(
  context: StoreContext,
): (batchId: string, page: Page, due: DueDelivery[]) => Promise<void> {
  const changes = new Changes(context);

  return async (batchId, page, dueDeliveries) => {
    const webhooks = dueDeliveries.filter(({ device }) => isWebhook(device));
    const drafts = Array.from(
      Map.groupBy(webhooks, ({ kindCounts }) => kindCounts),
      ([kindCounts, alike]) => {
        const draft = draftOf(batchId, page, kindCounts);
        for (const due of alike) due.event = draft.event;
        return draft;
      },
    );
    let open = drafts.filter(({ event }) => event.data.count > 0);
    if (open.length === 0) return;
    for await (const stored of changes.ofBatch(batchId, page.rule.private)) {
      const change = present(stored, page.rule.private);
      // One more byte is for the comma.
      const bytes = bytesOf(change) + 1;
      open = open.filter((draft) => add(draft, change, bytes));
      if (open.length === 0) break;
    }
    for (const {
      event: { data },
    } of drafts)
      data.truncated = data.changes.length < data.count;
  };
}
