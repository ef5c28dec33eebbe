import { newCallbackId } from '../../shared/batching/part.ts';
import { packBody } from '../../shared/callbacks/packed-body.ts';
import { RELAY } from '../../shared/message-codes.ts';
import { Message } from '../../shared/messaging/message.ts';
import {
  CIRCLE,
  installationIdOf,
  NO_RELAY,
  RELAYED_BY,
  type RelayedCallback,
  receiverIdOf,
} from '../../shared/relay.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { splitList } from '../../shared/settings/settings.ts';
import { type QueueUrls, queuesOfKind } from '../../shared/wiring.ts';
import { Problem } from '../common/http.ts';
import type { Intake } from '../common/intake.ts';
import { createQueues } from '../common/queues.ts';

/** The headers of Meta's that a receiver may look at. */
const PASSED_ON = ['content-type', 'x-hub-signature-256', 'x-hub-signature', 'user-agent', 'facebook-api-version'];
const SENDABLE = /^[\t -~]{1,1024}$/;

/**
 * An intake that also queues the callback for each of the relay's receivers. All queues are sent to side by side, and
 * it resolves once all have confirmed.
 */
export function withRelay(runtime: Runtime, intake: Intake): (body: Buffer, headers: Headers) => ReturnType<Intake> {
  const { resources, settings } = runtime;
  const { messenger } = createQueues(runtime);
  const self = installationIdOf(resources);
  const queues = queuesOfKind(resources.queues, 'relay');
  const receivers = settings.relayUrls.map(receiverIdOf);
  // A prop that is known only at deploy time can turn out to hold more receivers than there are queues.
  const receiversByQueue = Map.groupBy(receivers, (_id, at) => queues[at % queues.length] as QueueUrls);

  return async (body, given) => {
    const before = splitList(given.get(RELAYED_BY) ?? '');
    if (before.includes(self)) {
      const detail = 'This graphpush has relayed this very callback. Take its own webhook out of the relay URLs.';
      throw new Problem(409, detail, { headers: { [CIRCLE]: 'true' } });
    }
    if (given.has(NO_RELAY)) return intake(body);
    const all = [
      ...PASSED_ON.map((name) => [name, given.get(name) ?? '']),
      [RELAYED_BY, [...before.slice(-16), self].join()],
    ];
    const headers = Object.fromEntries(all.filter(([, value = '']) => SENDABLE.test(value)));
    const callback = { callbackId: newCallbackId(), receivers, headers, brotli: packBody(body) };
    const toMessage = (receiver: string) => ({
      msg: Message.obtain(null, RELAY, { ...callback, receiver } satisfies RelayedCallback),
    });
    const sending = [...receiversByQueue].map(([{ queueUrl }, own]) =>
      messenger({ queueUrl }).sendAll(own.map(toMessage)),
    );
    const [taken] = await Promise.all([intake(body, callback.callbackId), ...sending]);
    return taken;
  };
}
