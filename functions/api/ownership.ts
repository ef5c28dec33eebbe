import { addressOf, type Registration } from '../../shared/push/channel.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import type { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { Problem } from '../common/http.ts';

/** Ending someone's access has to get through all their devices in one invocation. */
export const MAX_OWNED_DEVICES = 100;

export const notYours = (): Problem =>
  new Problem(403, "This device is not this token's. Register yours under another id.");

/** Settles whose an id is, before a device is registered under it. Without an owner, the caller has the API key. */
export async function takeId(
  { devices, subscriptions }: { devices: Devices; subscriptions: Subscriptions },
  { id, owner, registration }: { id: string; owner?: string; registration: Registration },
): Promise<void> {
  const before = await devices.get(id);
  if (owner === undefined) {
    // Whoever had guessed the id must not be able to point it back at their own phone.
    if (!before?.owner || String(addressOf(before.registration)) === String(addressOf(registration))) return;
    await devices.disown(before);
    return subscriptions.keepGrantedTo(id);
  }
  if (!before && (await devices.ownedBy(owner)).length >= MAX_OWNED_DEVICES) {
    throw new Problem(409, `One user may have ${MAX_OWNED_DEVICES} devices. Delete some first.`);
  }
  if (before ? before.owner !== owner : !(await devices.reserve(id, owner, registration))) throw notYours();
}
