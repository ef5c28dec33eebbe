import type { Signing } from '../../push/channel.ts';
import type { StoreContext } from '../context.ts';
import type { Device } from './device.ts';
import { deviceKey } from './devices.ts';

/** Each secret adds a signature to every request, so only this many earlier ones are kept. */
const MAX_EARLIER = 4;

/** Stores the secrets with which a webhook's requests are signed. They are in the device's own item. */
export class WebhookSecrets {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /**
   * Gives a device its first secret. Returns false if it has another already, or has been deleted.
   * - `attribute_exists(pk)`: a device that has been deleted does not come back.
   * - `if_not_exists(signing)`: of two first registrations, only the one whose secret was stored shows it.
   */
  async start(id: string, secret: string): Promise<boolean> {
    const device = await this.#context.table.update<Device>(deviceKey(id), {
      set: ['#signing = if_not_exists(#signing, :signing)'],
      when: 'attribute_exists(#pk)',
      values: { signing: { secret, earlier: [] } satisfies Signing },
    });
    return device?.signing?.secret === secret;
  }

  /**
   * Replaces the secret. The earlier ones go on signing, but not beyond `until`. Returns false if the device has none.
   * - `signing.secret = before`: of two rotations at once, neither drops the secret that the other has shown.
   */
  async rotate(id: string, secret: string, until: number): Promise<boolean> {
    const { table, clock } = this.#context;
    for (;;) {
      const { signing: before } = (await table.get<Device>(deviceKey(id))) ?? {};
      // The SDK's resend of the write below is refused, and then finds its own secret here.
      if (!before || before.secret === secret) return before !== undefined;
      const earlier = [{ secret: before.secret, until }, ...before.earlier]
        .map((old) => ({ ...old, until: Math.min(old.until, until) }))
        .filter((old) => old.until > clock.now())
        .slice(0, MAX_EARLIER);
      const values = { signing: { secret, earlier } satisfies Signing, before: before.secret };
      if (
        await table.update(deviceKey(id), { set: ['#signing = :signing'], when: '#signing.#secret = :before', values })
      )
        return true;
    }
  }
}
