import { addressOf, type Registration } from '../../shared/push/channel.ts';
import type { Devices } from '../../shared/store/audiences/devices.ts';
import type { Subscriptions } from '../../shared/store/audiences/subscriptions.ts';
import { Problem } from '../common/http.ts';

/** One owner's devices are limited, because ending their access has to visit all of them in one invocation. */
export const MAX_OWNED_DEVICES = 100;

export const notYours = (): Problem =>
  new Problem(403, "This device is not this token's. Register yours under another id.");

/** Decides who owns a device id before it is registered. `owner` is undefined if the caller has the API key. */
export async function takeId(
  { devices, subscriptions }: { devices: Devices; subscriptions: Subscriptions },
  { id, owner, registration }: { id: string; owner?: string; registration: Registration },
): Promise<void> {
  const before = await devices.get(id);
  if (owner === undefined) {
    // A caller with the API key is registering this id with another token or endpoint. The id's owner may only have
    // guessed it, so they lose the device and the subscriptions that they made for it.
    if (!before?.owner || String(addressOf(before.registration)) === String(addressOf(registration))) return;
    await devices.disown(before);
    return subscriptions.keepGrantedTo(id);
  }
  if (!before && (await devices.ownedBy(owner)).length >= MAX_OWNED_DEVICES) {
    throw new Problem(409, `One user may have ${MAX_OWNED_DEVICES} devices. Delete some first.`);
  }
  if (before ? before.owner !== owner : !(await devices.reserve(id, owner, registration))) throw notYours();
}
