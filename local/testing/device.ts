import { once } from 'node:events';
import type { PushChannelName, Registration } from '../../shared/push/channel.ts';
import type { Filter } from '../../shared/rules/filter.ts';
import type { Preferences } from '../../shared/store/audiences/device.ts';
import type { ReceivedPush, Refusal, SimulatedDevice } from '../simulated/device.ts';

export interface DeviceOptions extends Filter, Preferences {
  id?: string;
  /** Defaults to `webpush`. */
  channel?: PushChannelName;
  /** What to subscribe it to, with `kinds` and `fields` if given. */
  topics?: string[];
  /** The id of the subject whose device it is. It then hears that subject's topics. */
  subject?: string;
}

/** A simulated device that is registered with a test pipeline. */
export class TestDevice {
  readonly id: string;
  /** Every push that it has received, oldest first. */
  readonly inbox: ReceivedPush[] = [];
  readonly #device: SimulatedDevice;
  readonly #explain: () => Promise<string>;
  #read = 0;

  /** @internal */
  constructor(id: string, device: SimulatedDevice, explain: () => Promise<string>) {
    this.id = id;
    this.#device = device.on('push', (push) => this.inbox.push(push));
    this.#explain = explain;
  }

  get registration(): Registration {
    return this.#device.registration;
  }

  /** How many sends its push service has seen, refused ones included. */
  get attempts(): number {
    return this.#device.attempts;
  }

  /** The oldest push that this method has not yet returned. It waits for one if need be. */
  async nextPush({ timeoutMs = 10_000 } = {}): Promise<ReceivedPush> {
    const signal = AbortSignal.timeout(timeoutMs);
    while (this.#read >= this.inbox.length) {
      await once(this.#device, 'push', { signal }).catch(async () => {
        throw new Error(`No push reached ${this.id} in ${timeoutMs} ms.\n${await this.#explain()}`);
      });
    }
    return this.inbox[this.#read++] as ReceivedPush;
  }

  /** Has its push service refuse the next sends, one for each of these. */
  refuseNext(...refusals: Refusal[]): void {
    this.#device.refuseNext(...refusals);
  }
}
