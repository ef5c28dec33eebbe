import type { Key } from '../../aws/table.ts';
import { fingerprint } from '../../json.ts';
import { addressOf } from '../../push/channel.ts';
import { MAX_DEVICE_TOKEN_SECONDS } from '../../wiring.ts';
import type { StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';
import type { Device } from './device.ts';

type Named = Pick<Device, 'id' | 'owner' | 'registration'>;

/**
 * An app can come back with a new id or a new address, so there is an item for each. That of the address holds for
 * every owner, since an app whose tokens name no subject has had many.
 */
function keysOf({ id, owner = '', registration }: Named): Key[] {
  return [
    { pk: KEYS.devices + id, sk: `deleted#${fingerprint(owner)}` },
    { pk: KEYS.addresses + fingerprint(addressOf(registration)), sk: 'deleted' },
  ];
}

/** Remembers when the API key deleted an owner's device, for as long as a token from before that can last. */
export class DeviceDeletions {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async record(device: Named): Promise<void> {
    const { table, clock } = this.#context;
    const deletion = { at: clock.now(), expires: this.#context.nowSeconds() + MAX_DEVICE_TOKEN_SECONDS + 1 };
    await Promise.all(keysOf(device).map((key) => table.put({ ...key, ...deletion })));
  }

  /** Whether a device with this address, or this owner's device with this id, was deleted at or after a time. */
  async hasSince(device: Named, time: number): Promise<boolean> {
    return (await this.#context.table.getAll<{ at: number }>(keysOf(device))).some(({ at }) => at >= time);
  }
}
