import pMap from 'p-map';
import type { Outcome } from '../../shared/push/channel.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import type { Delivery, Ticket } from '../../shared/store/history/deliveries.ts';
import { createConcluder, RECEIPT_MS } from './outcomes.ts';
import { expiryOf } from './push-maker.ts';
import type { PushOptions } from './pusher.ts';
import type { Slot } from './recipients.ts';
import { report } from './report.ts';

/** Expo deletes a receipt after a day. */
const KEPT_MS = 24 * 3_600_000;
const NO_RECEIPT = 'Expo took the push, and never gave a receipt for it';

const ticketOf = (delivery: Delivery): Ticket | undefined => (delivery.status === 'sent' ? delivery.ticket : undefined);

/** When the next of these deliveries' receipts is to be read. Infinity if none is awaited. */
export function nextReadOf(deliveries: Delivery[]): number {
  return Math.min(...deliveries.flatMap((delivery) => ticketOf(delivery)?.readAt ?? []));
}

/** A missing receipt is asked for again once its push is twice as old, for as long as Expo may still have it. */
function stillAwaited(delivery: Delivery, ticket: Ticket, now: number): Delivery {
  const readAt = now + Math.max(now - ticket.sentAt, RECEIPT_MS);
  if (readAt >= ticket.sentAt + KEPT_MS) return { status: 'sent', note: NO_RECEIPT };
  return { ...delivery, status: 'sent', ticket: { ...ticket, readAt } };
}

/** Reads the receipts that are due, and gives each of their slots the outcome that Apple or Google gave to Expo. */
export function createReceiptStep(
  runtime: Runtime,
  context: StoreContext,
): (slots: Slot[], options: Omit<PushOptions, 'pushFor'>) => Promise<void> {
  const { clock, telemetry } = runtime;
  const devices = new Devices(context);
  const conclude = createConcluder(devices, runtime);

  return async (slots, { batchId, number, page, channels, deadline }) => {
    const now = clock.now();
    const due = slots.flatMap((slot) => {
      const ticket = ticketOf(slot.delivery);
      // The pushes of one send are read together, though their tickets came a moment apart.
      return ticket && ticket.readAt <= now + 60_000 ? { slot, ticket } : [];
    });
    if (due.length === 0) return;
    const ids = due.map(({ ticket }) => ticket.id);
    const { receipts = new Map<string, Outcome>(), failure } =
      (await channels.expo.readReceipts?.(ids, deadline)) ?? {};
    if (failure) telemetry.warn('Receipts could not be read', { batchId, page: number, reason: failure.reason });
    if (failure?.status === 'misconfigured') telemetry.metric('ProviderConfigurationFaults', 1);
    const gone = await devices.getAll(
      due.flatMap(({ slot, ticket }) => (receipts.get(ticket.id)?.status === 'gone' ? slot.id : [])),
    );
    const jitter = Math.random();

    async function settle({ slot, ticket }: (typeof due)[number]): Promise<void> {
      const receipt = receipts.get(ticket.id);
      const note = 'note' in slot.delivery ? slot.delivery.note : undefined;
      const tried = { device: gone.get(slot.id), attempts: ticket.attempts, expiresAt: expiryOf(page), jitter, note };
      slot.round = (slot.round ?? 0) + 1;
      // With `since`, a device that has registered again after the push stays active.
      slot.delivery = receipt
        ? await conclude(receipt.status === 'gone' ? { ...receipt, since: ticket.sentAt } : receipt, tried)
        : stillAwaited(slot.delivery, ticket, now);
    }
    await pMap(due, settle, { concurrency: 32 });
    const refused = [...receipts.values()].filter(({ status }) => status !== 'sent');
    report(
      telemetry,
      refused.map((outcome) => ({ channel: 'expo', outcome })),
      { batchId, page: number, delayMs: now - page.openedAt },
    );
  };
}
