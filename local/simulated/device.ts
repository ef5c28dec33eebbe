import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { asObject, type JsonObject } from '../../shared/json.ts';
import type { Push, Registration } from '../../shared/push/channel.ts';
import { OWN_MEMBERS } from '../../shared/push/payload.ts';
import type { ServiceReply } from './service.ts';

/** A push as a device shows it. */
export interface ReceivedPush extends Omit<Push, 'expiresAt'> {
  /** A later push with the same tag replaces this one on screen. */
  tag?: string;
  /** The number that the platform itself puts on the app's icon. A browser leaves that to its service worker. */
  badge?: number;
  ttlSeconds: number;
  receivedAt: number;
}

/** A payload's members, with the custom ones gathered in `data`. */
export function readMembers(members: JsonObject): JsonObject {
  const { own = [], custom } = Object.groupBy(Object.entries(members), ([key]) =>
    OWN_MEMBERS.includes(key) ? 'own' : 'custom',
  );
  return { ...Object.fromEntries(own), ...(custom && { data: Object.fromEntries(custom) }) };
}

/** Reads the badge, the sound and the options from `aps`, as an iPhone would. */
export function readAps(aps: unknown): Pick<ReceivedPush, 'badge' | 'sound' | 'apns'> {
  const {
    badge,
    sound = false,
    category,
    'mutable-content': mutable,
    'interruption-level': interruptionLevel,
  } = asObject(aps);
  const apns = { category, mutableContent: mutable === 1 || undefined, interruptionLevel };
  return { badge, sound, apns } as Pick<ReceivedPush, 'badge' | 'sound' | 'apns'>;
}

/** The ways in which a service can refuse a push. Each simulated service has its own reply for each of them. */
export type RefusalName = 'gone' | 'throttled' | 'unavailable' | 'rejected' | 'misconfigured';

/** A named refusal, or the very reply to give. */
export type Refusal = RefusalName | ServiceReply;

/** A phone or browser behind a simulated push service. It emits `push` for each that it gets. */
export class SimulatedDevice extends EventEmitter<{ push: [ReceivedPush] }> {
  readonly registration: Registration;
  /** Well-formed sends so far, refused ones included. */
  attempts = 0;
  readonly #replies: Record<RefusalName, ServiceReply>;
  readonly #refusals: ServiceReply[] = [];

  constructor(registration: Registration, replies: Record<RefusalName, ServiceReply>) {
    super();
    this.registration = registration;
    this.#replies = replies;
  }

  /** Makes the service refuse the next sends to this device, one send for each refusal that is given. */
  refuseNext(...refusals: Refusal[]): void {
    const unknown = refusals.find((refusal) => typeof refusal === 'string' && !Object.hasOwn(this.#replies, refusal));
    if (unknown)
      throw new TypeError(`There is no refusal "${unknown}". There are: ${Object.keys(this.#replies).join(', ')}`);
    this.#refusals.push(...refusals.map((refusal) => (typeof refusal === 'string' ? this.#replies[refusal] : refusal)));
  }

  /** @internal The reply that the next send will get, if that is to be refused. */
  get nextRefusal(): ServiceReply | undefined {
    return this.#refusals[0];
  }

  /** @internal Takes a push, unless a refusal is waiting. */
  receive(push: ReceivedPush, accepted: ServiceReply): ServiceReply {
    this.attempts++;
    const refusal = this.#refusals.shift();
    if (!refusal) this.emit('push', push);
    return refusal ?? accepted;
  }
}

/**
 * Gives a function that finds a device by its token. An unknown token gets a new device, so that pushes show up for any
 * token that a user registers.
 */
export function devicesByToken(
  create: (token: string) => SimulatedDevice,
  onNew?: (device: SimulatedDevice) => void,
): (token?: string) => SimulatedDevice {
  const devices = new Map<string, SimulatedDevice>();
  return (token = randomBytes(32).toString('hex')) => {
    const device = devices.get(token) ?? create(token);
    if (!devices.has(token)) onNew?.(device);
    devices.set(token, device);
    return device;
  };
}
