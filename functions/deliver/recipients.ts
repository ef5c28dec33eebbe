import type { KindCount } from '../../shared/batching/kind-counts.ts';
import { type LimitedFilter, ofChosenKinds, stillMatching } from '../../shared/rules/filter.ts';
import type { Device } from '../../shared/store/audiences/device.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { Listeners } from '../../shared/store/audiences/listeners.ts';
import { holderOf, type Stamp, Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { type Delivery, isUntried, type Page } from '../../shared/store/history/deliveries.ts';
import type { DueDelivery } from './due-delivery.ts';

/** One device's place in a page. */
export interface Slot {
  id: string;
  position: number;
  kindCounts: KindCount[];
  delivery: Delivery;
  /** The round with which its delivery is recorded. */
  round?: number;
}

type Subscribed = LimitedFilter & Partial<Stamp>;

/** For this long after its batch closed, a page without subjects' devices is sent as it was planned. */
const FRESH_MS = 5_000;

/**
 * Finds out which of the slots that are due still get a push, and of what. The others are given their outcome.
 *
 * A page can be delivered days after it was planned. By then a device may have unsubscribed or lost its access, or its
 * id may be someone else's, so the subscriptions are read again.
 */
export function createRecipientStep(context: StoreContext): (page: Page, due: Slot[]) => Promise<DueDelivery[]> {
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const listeners = new Listeners(context);

  /** Undefined if the plan can be trusted. */
  function readAgain(page: Page, due: Slot[]): Promise<Map<string, Subscribed>> | undefined {
    const isFresh = context.clock.now() - page.closedAt < FRESH_MS && due.every(({ delivery }) => isUntried(delivery));
    if (isFresh && !page.hasSubjects) return undefined;
    return subscriptions.subscribed(
      page.topic,
      due.map(({ id }) => id),
    );
  }

  return async (page, due) => {
    const [known, subscribed] = await Promise.all([devices.getAll(due.map(({ id }) => id)), readAgain(page, due)]);
    const planned = due.map(({ id, kindCounts }) => ({
      deviceId: id,
      kindCounts,
      own: ifHeldBy(known.get(id), subscribed?.get(id)),
    }));
    const filters = subscribed && (await listeners.interestsOf(page.topic, planned));
    return due.flatMap((slot) => {
      const verdict = judge(slot, known.get(slot.id), filters?.get(slot.id));
      Object.assign(slot, verdict);
      return 'device' in verdict ? (slot as Slot & DueDelivery) : [];
    });
  };
}

export function goneOf(device: Device | undefined): Delivery {
  return { status: 'gone', reason: device?.reason ?? 'The device was deleted' };
}

/** A subscription that was written for another holder of the device's id does not count. */
function ifHeldBy(device: Device | undefined, subscription: Subscribed | undefined): Subscribed | undefined {
  return subscription?.holder && subscription.holder !== (device && holderOf(device)) ? undefined : subscription;
}

function judge(
  { kindCounts: planned, delivery }: Slot,
  device: Device | undefined,
  filters: LimitedFilter[] | undefined,
): Pick<Slot, 'delivery'> | Omit<DueDelivery, 'delivery' | 'position'> {
  // A device that no push reaches can still have its stream open.
  if (!device || (device.status !== 'active' && !device.connections)) return { delivery: goneOf(device) };
  const matching = filters ? stillMatching(filters, planned) : planned;
  if (matching.length === 0) {
    const when = 'attempts' in delivery && delivery.attempts > 0 ? 'the retry' : 'it was sent';
    return {
      delivery: {
        status: 'failed',
        reason: `Its subscription ${filters?.length ? 'was narrowed' : 'ended'} before ${when}`,
      },
    };
  }
  const kindCounts = ofChosenKinds(device, matching);
  if (kindCounts.length === 0)
    return { delivery: { status: 'filtered', reason: 'Its subject has turned these kinds off' } };
  return { device, kindCounts, attempts: 'attempts' in delivery ? delivery.attempts : 0 };
}
