import { randomUUID } from 'node:crypto';
import { type Key, unlessSet } from '../../aws/table.ts';
import { fingerprint } from '../../json.ts';
import { addressOf, isSameAddress, type Registration } from '../../push/channel.ts';
import type { Listing, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';
import { type Listed, listed, listRecent } from '../recent.ts';
import { type Device, isWebhook, type Pairing, type PreferenceChanges } from './device.ts';

type Terms = Pick<Device, 'session' | 'isAssigned'>;

interface DeviceItem extends Key, Device {
  /** The fingerprint of its token or endpoint. */
  address: string;
  /**
   * The random id of the registration that gave this device its address; `hold` is its stored name. The address's item
   * has the same id. A device that takes the address over removes this, so that a slow registration cannot still
   * activate.
   */
  hold?: string;
}

/** Says which device owns a token or endpoint, and through which registration. */
interface AddressItem extends Key {
  device: string;
  hold: string;
}

const UNFINISHED = { status: 'gone', reason: 'Its registration did not finish' };

export const deviceKey = (id: string): Key => ({ pk: KEYS.devices + id, sk: 'device' });
const ownedKey = (owner: string, id: string): Key => ({ pk: KEYS.owners + fingerprint(owner), sk: id });
const addressKey = (address: string): Key => ({ pk: KEYS.addresses + address, sk: 'owner' });

/**
 * Stores devices. At most one active device has a given token or endpoint (its address), whatever races or crashes
 * happen.
 */
export class Devices {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  async get(id: string): Promise<Device | undefined> {
    return this.#context.table.get<DeviceItem>(deviceKey(id));
  }

  /**
   * Reads the devices with eventually consistent reads, which cost half. Those that seem missing or gone are read again
   * consistently, and so are webhooks, whose secret may just have changed.
   */
  async getAll(ids: string[]): Promise<Map<string, Device>> {
    const { table } = this.#context;
    const stale = await table.getAll<DeviceItem>(ids.map(deviceKey), { allowStale: true });
    const devices = new Map(
      stale.filter((one) => one.status === 'active' && !isWebhook(one)).map((device) => [device.id, device]),
    );
    const doubtful = ids.filter((id) => !devices.has(id));
    for (const device of await table.getAll<DeviceItem>(doubtful.map(deviceKey))) devices.set(device.id, device);
    return devices;
  }

  /**
   * Registers or updates a device. It becomes active only after it owns its address, and the address's earlier owner is
   * marked as gone before it loses the address. So no two active devices ever share one.
   */
  async register(id: string, registration: Registration, preferences: PreferenceChanges = {}): Promise<Device> {
    const { table, clock } = this.#context;
    const address = fingerprint(addressOf(registration));
    const changes = { ...preferences, registration, registeredAt: clock.now() };
    const registrationId = randomUUID();
    const values = { address, active: 'active', hold: registrationId };

    // `address = address AND status = active`: it owns this address already.
    const refreshed = await this.#change(id, changes, '#address = :address AND #status = :active', values);
    if (refreshed) return refreshed;

    const earlier = await table.get<DeviceItem>(deviceKey(id));
    const waiting = (await this.#change(id, {
      ...changes,
      ...UNFINISHED,
      id,
      address,
      hold: registrationId,
    })) as Device;
    await this.#releaseAddress(earlier);
    await this.#takeAddress(address, id, registrationId, isWebhook(waiting) ? 'URL' : 'token');
    // `hold = hold`: nobody has taken the address over, or registered this id anew, in the meantime.
    const activated = await table.update<DeviceItem>(deviceKey(id), {
      set: ['#status = :active'],
      remove: ['#reason'],
      when: '#hold = :hold',
      values,
    });
    // If that failed, another registration overtook this one, and the device is returned as that one left it.
    return activated ?? (await this.get(id)) ?? waiting;
  }

  /**
   * Reserves a device id for an owner, if it is free. Returns whether the id is now theirs.
   * - `attribute_not_exists(pk)`: of two who want a free id, one gets it.
   */
  async reserve(id: string, owner: string, registration: Registration, terms: Terms = {}): Promise<boolean> {
    await this.#context.table.put(ownedKey(owner, id));
    const blank = {
      id,
      owner,
      ...terms,
      life: randomUUID(),
      registration,
      registeredAt: this.#context.clock.now(),
      ...UNFINISHED,
    };
    return (
      (await this.#change(id, blank, 'attribute_not_exists(#pk)')) !== undefined ||
      (await this.get(id))?.owner === owner
    );
  }

  /**
   * Gives a device that has no owner to one, with all that it has. Returns whether it is now theirs.
   * - `attribute_not_exists(owner)`: of two who want it, one gets it.
   */
  async adopt(id: string, owner: string, terms: Terms): Promise<boolean> {
    await this.#context.table.put(ownedKey(owner, id));
    const when = 'attribute_exists(#pk) AND attribute_not_exists(#owner)';
    return (
      ((await this.#change(id, { owner, life: randomUUID(), ...terms }, when)) ?? (await this.get(id)))?.owner === owner
    );
  }

  async disown({ id, owner = '' }: Device): Promise<void> {
    await this.#change(
      id,
      { owner: null, session: null, inherited: null, synced: null, pairing: null },
      'attribute_exists(#pk)',
    );
    await this.#context.table.delete(ownedKey(owner, id));
  }

  /** Lists devices by when they were first registered, newest first. */
  list(limit: number, from?: string): Promise<Listing<Device>> {
    return listRecent<Device & Listed>(this.#context, 'devices', limit, from);
  }

  async ownedBy(owner: string): Promise<Device[]> {
    const { table } = this.#context;
    const ids = await Array.fromAsync(
      table.queryAll<Key>({ where: '#pk = :pk', values: { pk: ownedKey(owner, '').pk } }),
      ({ sk }) => sk,
    );
    return (await table.getAll<DeviceItem>(ids.map(deviceKey))).filter((device) => device.owner === owner);
  }

  /** Undefined if there is no such device. */
  setPreferences(id: string, preferences: PreferenceChanges): Promise<Device | undefined> {
    return this.#change(id, preferences, 'attribute_exists(#pk)');
  }

  async setPairing(id: string, pairing: Pairing): Promise<void> {
    await this.#change(id, { pairing }, 'attribute_exists(#pk)');
  }

  /** - `pairing.secret = secret`: a pairing that has been replaced or ended stays so. */
  async extendPairing(id: string, secret: string, validUntil: number): Promise<void> {
    await this.#context.table.update(deviceKey(id), {
      set: ['#pairing.#validUntil = :validUntil'],
      when: '#pairing.#secret = :secret',
      values: { secret, validUntil },
    });
  }

  /**
   * Records what a device has got from its subject. A `synced` of null has the next sync write everything again.
   * - `owner = owner`: a device that has been deleted or has changed hands gets nothing.
   * - `synced <= revision`: a slow sync does not undo a later one.
   */
  async setInherited(
    { id, owner }: Device,
    revision: number,
    changes: PreferenceChanges<Pick<Device, 'inherited' | 'synced'>>,
  ): Promise<void> {
    const when = '#owner = :owner AND (attribute_not_exists(#synced) OR #synced <= :revision)';
    await this.#change(id, changes, when, { owner, revision });
  }

  /**
   * Adds a connection to those that the device has, or takes it away. Undefined if there is no such device.
   * - `attribute_exists(pk)`: a device that has been deleted does not come back.
   */
  setConnected(id: string, connectionId: string, isConnected: boolean): Promise<Device | undefined> {
    return this.#context.table.update<DeviceItem>(deviceKey(id), {
      [isConnected ? 'add' : 'discard']: ['#connections :ids'],
      when: 'attribute_exists(#pk)',
      values: { ids: new Set([connectionId]) },
    });
  }

  /** The device that has this token or endpoint now. */
  async withAddressOf(registration: Registration): Promise<Device | undefined> {
    const taken = await this.#context.table.get<AddressItem>(addressKey(fingerprint(addressOf(registration))));
    const device = taken && (await this.get(taken.device));
    return device && isSameAddress(device.registration, registration) ? device : undefined;
  }

  /**
   * Marks a device as gone, because its push service found it unreachable at `since`.
   * - `address = address`: a device that has changed its token since the send stays active.
   * - `registeredAt <= since`: so does one that has registered again.
   */
  async retire({ id, registration }: Device, reason: string, since: number): Promise<void> {
    await this.#context.table.update(deviceKey(id), {
      set: ['#status = :gone', '#reason = :reason'],
      when: '#address = :address AND #registeredAt <= :since',
      values: { gone: 'gone', reason, since, address: fingerprint(addressOf(registration)) },
    });
  }

  /** Resolves to the device as it last was. */
  async delete(id: string): Promise<Device | undefined> {
    const { table } = this.#context;
    const device = await table.get<DeviceItem>(deviceKey(id));
    if (!device) return undefined;
    await table.delete(deviceKey(id));
    if (device.owner) await table.delete(ownedKey(device.owner, id));
    await this.#releaseAddress(device);
    return device;
  }

  /**
   * Frees the address that a device had before it was deleted or registered anew. A registration's write can be resent,
   * which gives the device its hold back, until that registration has taken the address. So the address is read first,
   * and a hold that the device lacks after that is gone for good.
   * - `hold = hold`: an address that has been taken since stays.
   */
  async #releaseAddress({ id = '', address = '', hold }: Partial<DeviceItem> = {}): Promise<void> {
    const { table } = this.#context;
    if (!hold || (await table.get<AddressItem>(addressKey(address)))?.hold !== hold) return;
    if ((await table.get<DeviceItem>(deviceKey(id)))?.hold === hold) return;
    await table.delete(addressKey(address), { when: '#hold = :hold', values: { hold } });
  }

  #change(id: string, changes: object, when?: string, values?: object): Promise<DeviceItem | undefined> {
    const listing = listed('devices', this.#context.clock.now(), id);
    const entries = Object.entries(changes).filter(([, value]) => value !== undefined);
    return this.#context.table.update<DeviceItem>(deviceKey(id), {
      set: [
        ...entries.flatMap(([name, value]) => (value === null ? [] : `#${name} = :${name}`)),
        ...unlessSet(listing),
      ],
      remove: entries.flatMap(([name, value]) => (value === null ? `#${name}` : [])),
      when,
      values: { ...changes, ...listing, ...values },
    });
  }

  async #takeAddress(address: string, device: string, registrationId: string, what: string): Promise<void> {
    const { table } = this.#context;
    for (;;) {
      const owner = await table.get<AddressItem>(addressKey(address));
      if (owner?.hold === registrationId) return;
      if (owner) {
        // `hold = theirs`: an owner that has since moved to another address is left alone.
        await table.update(deviceKey(owner.device), {
          set: ['#status = :gone', '#reason = :reason'],
          remove: ['#hold'],
          when: '#hold = :theirs',
          values: { gone: 'gone', reason: `Its ${what} was registered under another id`, theirs: owner.hold },
        });
      }
      // `hold = theirs`, or no item: the address changes hands only if nobody took it since the read. If somebody did,
      // the loop retires that new owner first.
      const unchanged = owner
        ? { when: '#hold = :theirs', values: { theirs: owner.hold } }
        : { when: 'attribute_not_exists(#pk)' };
      if (await table.put({ ...addressKey(address), device, hold: registrationId }, unchanged)) return;
    }
  }
}
