import pMap from 'p-map';
import type { Device } from '../../../shared/store/audiences/device.ts';
import { Devices } from '../../../shared/store/audiences/devices.ts';
import {
  holderOf,
  type Stamp,
  type Subscription,
  Subscriptions,
} from '../../../shared/store/audiences/subscriptions.ts';
import type { Listing, StoreContext } from '../../../shared/store/context.ts';
import { exists, inheritedTopics, type Subject, Subjects } from '../../../shared/store/inbox/subjects.ts';
import type { Streams } from '../streams.ts';
import { createRescheduler } from '../summaries.ts';
import type { Timers } from '../timers.ts';

/**
 * Keeps devices in line with their subject. A push reads only the topic's subscribers and the device, so the subject's
 * topics and preferences are copied to those. Every step can be repeated after a crash.
 */
export interface SubjectDevices {
  subjectOf(device: Device): Promise<Subject | undefined>;
  /** Lists all that a device hears, by itself and through its subject. */
  subscriptionsOf(device: Device, limit?: number, after?: string): Promise<Listing<Subscription>>;
  /**
   * Ends what the device has and its subject no longer does, and then gives it what is new. A device from before the
   * subject's deletion is removed.
   */
  sync(device: Device, subject: Subject): Promise<void>;
  /** Deletes a device with all that it hears. */
  remove(device: Device): Promise<void>;
  /** Takes a device from its owner, with all that it hears through them. */
  disown(device: Device): Promise<void>;
  /** Ends all that a device hears, on its stream too, and keeps the device. */
  silence(device: Device): Promise<void>;
}

export const stampOf = (device: Device, { revision }: Subject): Stamp => ({ holder: holderOf(device), revision });

export function createSubjectDevices(context: StoreContext, timers: Timers, streams: Streams): SubjectDevices {
  const devices = new Devices(context);
  const subscriptions = new Subscriptions(context);
  const subjects = new Subjects(context);
  const reschedule = createRescheduler(timers, context.clock);

  const subjectOf = async ({ owner }: Device): Promise<Subject | undefined> =>
    owner === undefined ? undefined : subjects.get(owner);

  /** The topics that are about to be taken from a device. If that stops halfway, the next sync gives them all back. */
  async function unsync(device: Device): Promise<string[]> {
    const topics = inheritedTopics(await subjectOf(device));
    if (topics.length > 0) await devices.setInherited(device, Number.MAX_SAFE_INTEGER, { synced: null });
    return topics;
  }

  async function remove(device: Device): Promise<void> {
    // The subscriptions are deleted before and after the device, so that whoever takes the id next inherits none, even
    // if this fails halfway or races with a subscribe.
    await subscriptions.deleteAll(device.id, await unsync(device));
    await streams.closeAll(await devices.delete(device.id));
    await subscriptions.deleteAll(device.id);
  }

  /** `synced` is written last, so a device that has it needs nothing more. */
  async function grant(device: Device, subject: Subject): Promise<void> {
    const gained = inheritedTopics(subject).filter(
      (topic) => (subject.topics[topic]?.since ?? 0) > (device.synced ?? 0),
    );
    const stamp = stampOf(device, subject);
    await pMap(gained, (topic) => subscriptions.inherit(device.id, topic, stamp), { concurrency: 16 });
    const changes = { inherited: subject.preferences, synced: subject.revision };
    await reschedule(device, changes, () => devices.setInherited(device, subject.revision, changes));
  }

  return {
    subjectOf,
    subscriptionsOf: async (device, limit = Number.POSITIVE_INFINITY, after) =>
      subscriptions.ofDevice(device.id, inheritedTopics(await subjectOf(device)), limit, after),
    remove,
    async disown(device) {
      await pMap(await unsync(device), (topic) => subscriptions.delete(device.id, topic), { concurrency: 16 });
      await devices.disown(device);
      await streams.closeAll(device);
      await subscriptions.keepGrantedTo(device.id);
    },
    async silence(device) {
      await subscriptions.deleteAll(device.id);
      await streams.closeAll(device);
    },
    async sync(device, subject) {
      const isOutdated = device.session !== subject.session;
      if (!isOutdated && (device.synced ?? 0) >= subject.changed) return;
      // It may be this copy of the subject that is from before the deletion, and not the device.
      if (isOutdated && device.session === (await subjectOf(device))?.session) return;
      const lost = new Set(Object.keys(subject.leaving));
      if (lost.size > 0 || (exists(subject) && device.synced === undefined)) {
        const kept = new Set(Object.keys(subject.topics));
        await subscriptions.revoke(device.id, { lost, kept }, stampOf(device, subject));
      }
      if (isOutdated) await remove(device);
      else if (exists(subject)) await grant(device, subject);
    },
  };
}
