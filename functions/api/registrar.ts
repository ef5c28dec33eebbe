import { isSameAddress, type Registration } from '../../shared/push/channel.ts';
import { DeviceDeletions } from '../../shared/store/audiences/deletions.ts';
import { type Device, isWebhook, type PreferenceChanges } from '../../shared/store/audiences/device.ts';
import { Devices } from '../../shared/store/audiences/devices.ts';
import { type Subscription, Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { appOwner, type Subject } from '../../shared/store/inbox/subjects.ts';
import { Problem } from '../common/http.ts';
import type { Scope } from '../common/scopes.ts';
import { stampOf } from '../common/subjects/devices.ts';
import { createRescheduler } from '../common/summaries.ts';
import { notYours } from './own-devices.ts';
import type { ApiParts } from './parts.ts';
import { preferencesIn, registrationIn } from './schemas/devices.ts';
import { checkZone } from './schemas/schedules.ts';

/** One owner's devices are limited, because ending their access has to visit all of them in one invocation. */
export const MAX_OWNED_DEVICES = 100;
/** The ids of paired devices start with this, and so do those of the subjects that pairing makes for them. */
export const PAIRED_PREFIX = 'paired-';

/** Who registers a device: a token with its `scope`, or else the API key or a pairing link, for a `subject` or none. */
export interface Registrant {
  scope?: Scope;
  subject?: Subject;
}

type NewOwner = Registrant & { subject: Subject };
type Body = Registration & PreferenceChanges;

/** Registers and deletes devices, and decides whose they are. */
export interface Registrar {
  register(id: string, body: Body, by: Registrant): Promise<Device>;
  /** After a deletion `byKey`, the tokens that the device's owner has at that time cannot bring it back. */
  delete(device: Device, options?: { byKey: boolean }): Promise<void>;
}

/** What a device keeps when it passes to another owner. */
interface Kept {
  preferences?: PreferenceChanges;
  subscriptions?: Subscription[];
}

export function createRegistrar({ context, timers, keeper, streams }: ApiParts): Registrar {
  const devices = new Devices(context);
  const deletions = new DeviceDeletions(context);
  const subscriptions = new Subscriptions(context);
  const reschedule = createRescheduler(timers, context.clock);

  /** A subject that pairing made for one browser goes with its last device. */
  async function remove(device: Device): Promise<void> {
    const { id, owner } = device;
    const isOnlyDevice =
      id.startsWith(PAIRED_PREFIX) && owner === appOwner(id) && (await devices.ownedBy(owner)).length <= 1;
    await (isOnlyDevice ? keeper.delete(owner) : keeper.devices.remove(device));
  }

  /**
   * A token without a subject has a new owner at each start of its app, so the device keeps its preferences, and the
   * subscriptions that the new token could make too. When another person signs in, it keeps nothing.
   */
  async function keptOf(device: Device, scope: Scope | undefined): Promise<Kept> {
    if (!scope || !('isAnonymous' in scope.grant)) return {};
    const { items } = await subscriptions.ofDevice(device.id, [], Number.POSITIVE_INFINITY);
    const allowed = items.filter(({ topic }) => scope.topics.includes(topic));
    return { preferences: preferencesIn(device), subscriptions: allowed };
  }

  /** Refuses an id that may not become this subject's. A token shows that it is on the same phone by the address. */
  async function checkTakeover(
    wanted: Pick<Device, 'id' | 'registration'>,
    before: Device | undefined,
    by: NewOwner,
  ): Promise<void> {
    const { scope, subject } = by;
    if (scope?.grant.device) throw notYours();
    if (scope && before && !(before.owner && isSameAddress(before.registration, wanted.registration))) throw notYours();
    if (scope && (await deletions.hasSince({ ...wanted, owner: subject.owner }, scope.grant.issuedAt ?? 0)))
      throw new Problem(403, 'This device was deleted after this token was made. It needs a new token to come back.');
    if ((await devices.ownedBy(subject.owner)).length >= MAX_OWNED_DEVICES)
      throw new Problem(409, `One user may have ${MAX_OWNED_DEVICES} devices. Delete some first.`);
  }

  /**
   * The subject is read again after the device is stored. So a change to the subject either is seen here, or finds the
   * device itself.
   */
  async function sync(device: Device): Promise<Device> {
    const subject = await keeper.devices.subjectOf(device);
    if (!subject?.revision) return device;
    await keeper.devices.sync(device, subject);
    const synced = await devices.get(device.id);
    if (!synced) throw new Problem(409, 'The device or its subject was deleted while it was being registered.');
    return synced;
  }

  async function store(id: string, body: Body, before?: Device): Promise<Device> {
    const preferences = preferencesIn(body);
    return reschedule(before, preferences, () => devices.register(id, registrationIn(body), preferences));
  }

  async function takeOver(id: string, body: Body, before: Device | undefined, by: NewOwner): Promise<Device> {
    const registration = registrationIn(body);
    const { scope, subject } = by;
    await checkTakeover({ id, registration }, before, by);
    const terms = { session: subject.session, isAssigned: !scope };
    if (before && !before.owner) {
      checkZone(body, before);
      if (!(await devices.adopt(id, subject.owner, terms))) throw notYours();
      await streams.closeAll(before);
      return store(id, body, before);
    }
    const kept = before ? await keptOf(before, scope) : {};
    const whole = { ...kept.preferences, ...body };
    checkZone(whole);
    if (before) await remove(before);
    if (!(await devices.reserve(id, subject.owner, registration, terms))) throw notYours();
    const device = await store(id, whole);
    for (const subscription of kept.subscriptions ?? [])
      await subscriptions.put(id, subscription, stampOf(device, subject));
    return device;
  }

  async function refresh(id: string, body: Body, before: Device | undefined, by: Registrant): Promise<Device> {
    checkZone(body, before);
    // The API key is registering this id with another token or endpoint. The id's owner may only have guessed it, so
    // they lose the device and all that it heard through them.
    if (!by.scope && !by.subject && before?.owner && !before.isAssigned && !isSameAddress(before.registration, body))
      await keeper.devices.disown(before);
    return store(id, body, before);
  }

  return {
    async register(id, body, by) {
      const { scope, subject } = by;
      const before = await devices.get(id);
      if (scope?.grant.device && scope.grant.device.id !== before?.id) throw notYours();
      if (before && isWebhook(before) !== isWebhook({ registration: body })) {
        if (scope) throw notYours();
        throw new Problem(
          409,
          'A device cannot become a webhook, or stop being one. Delete it first, or take another id.',
        );
      }
      const isNewOwner = subject && !(before?.owner === subject.owner && before.session === subject.session);
      const device = await (isNewOwner
        ? takeOver(id, body, before, { scope, subject })
        : refresh(id, body, before, by));
      return sync(device);
    },
    async delete(device, { byKey } = { byKey: false }) {
      if (byKey && device.owner) await deletions.record(device);
      await remove(device);
    },
  };
}
