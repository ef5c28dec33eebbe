import { LONGEST_WAIT_SECONDS, waitSeconds } from '../../shared/backoff.ts';
import { unpackBody } from '../../shared/callbacks/packed-body.ts';
import { asObject, isObject } from '../../shared/json.ts';
import { malformed, RELAY, unknown } from '../../shared/message-codes.ts';
import { RetryLaterError, UndeliverableError } from '../../shared/messaging/errors.ts';
import type { QueueHandler, ReceiverOptions } from '../../shared/messaging/sqs/receiver.ts';
import { Connections } from '../../shared/push/http/connections.ts';
import { Http1Connection } from '../../shared/push/http/http1.ts';
import { type Failure, type Poster, type Reply, retryAfterSeconds, shownUrl } from '../../shared/push/http/reply.ts';
import { CIRCLE, type RelayedCallback, receiverIdOf } from '../../shared/relay.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { StoreContext } from '../../shared/store/context.ts';
import { type RelayAttempt, RelayAttempts } from '../../shared/store/history/relay-attempts.ts';
import { describeError } from '../../shared/text.ts';
import { queuesOfKind, RELAY_TRIES } from '../../shared/wiring.ts';
import { receiveFrom } from '../common/queues.ts';

/** The longest that Meta is said to wait. */
const TIMEOUT_MS = 20_000;

/** A receiver that is slow for one callback is still sent the next, as it would be by Meta. */
const CONNECTIONS = { connect: (origin: string) => new Http1Connection(origin), timeoutMs: TIMEOUT_MS, silenceMs: 0 };

/**
 * The relay function. It posts each callback to its receiver as Meta sent it. A message stays in that receiver's queue
 * between tries, so the relay needs no timer, and a retry cannot multiply.
 */
export function createRelay(
  runtime: Runtime,
  poster: Poster = new Connections(runtime.clock, CONNECTIONS),
): QueueHandler & { close(): void } {
  const { resources, settings, clock, telemetry } = runtime;
  const attempts = new RelayAttempts(new StoreContext(runtime));
  const urlsById = new Map(settings.relayUrls.map((url) => [receiverIdOf(url), url]));

  /**
   * The URL to post to. If the callback's receiver is no longer set, a new URL at its position is taken for its
   * correction. A URL that has only moved there from another position already has a copy of its own.
   */
  function urlOf({ receiver, receivers }: RelayedCallback, position: number): string | undefined {
    const inItsPlace = settings.relayUrls[position];
    const isNew = inItsPlace !== undefined && !receivers.includes(receiverIdOf(inItsPlace));
    return urlsById.get(receiver) ?? (isNew ? inItsPlace : undefined);
  }

  async function relay(
    { callbackId, receiver, headers }: RelayedCallback,
    body: Buffer,
    url: string,
    tries: number,
  ): Promise<void> {
    const { origin, pathname, search } = new URL(url);
    const at = clock.now();
    const reply = await poster.post(origin, { path: pathname + search, headers, body, deadline: at + TIMEOUT_MS });
    const attempt = { url: shownUrl(url), at, ms: clock.now() - at, ...judge(reply, tries, clock.now()) };
    const { status, detail, retryAt = at } = attempt;
    // A record that is missing is no reason to send the callback again.
    await attempts.add(callbackId, receiver, attempt).catch((error) => {
      telemetry.warn("A relay's attempt could not be recorded", { callbackId, error: describeError(error) });
    });
    telemetry.metric('Relays', 1, { outcome: status });
    if (status === 'sent') return telemetry.info('A callback was relayed', { callbackId, url: attempt.url });
    const reason = `Callback ${callbackId} did not reach ${attempt.url} on try ${tries}. ${detail}`;
    if (status === 'failed') throw new UndeliverableError(reason);
    throw new RetryLaterError(reason, Math.max((retryAt - clock.now()) / 1000, 1));
  }

  const handlerFor =
    (position: number): ReceiverOptions['handleMessage'] =>
    async (msg, _invocation, _routing, tries) => {
      if (msg.what !== RELAY) throw unknown(msg);
      const body = isRelayedCallback(msg.obj) && unpackBody(msg.obj.brotli);
      if (!body) throw malformed(msg);
      const callback = msg.obj as RelayedCallback;
      const url = urlOf(callback, position);
      if (!url) throw new UndeliverableError(`The receiver of callback ${callback.callbackId} is no longer set`);
      await relay(callback, body, url, tries);
    };

  return Object.assign(receiveFrom(runtime, queuesOfKind(resources.queues, 'relay'), handlerFor), {
    close: () => poster.close(),
  });
}

function judge(
  reply: Reply | Failure,
  tries: number,
  now: number,
): Pick<RelayAttempt, 'status' | 'detail' | 'retryAt'> {
  const answer = 'failure' in reply ? undefined : reply;
  const detail = 'failure' in reply ? reply.failure : `It answered ${reply.status}`;
  if (answer && answer.status >= 200 && answer.status < 300) return { status: 'sent', detail };
  if (answer?.headers[CIRCLE])
    return { status: 'failed', detail: 'It leads back to a graphpush that has relayed it already' };
  if (tries >= RELAY_TRIES) return { status: 'failed', detail };
  const asked = Math.min((answer && retryAfterSeconds(answer, now)) ?? 0, LONGEST_WAIT_SECONDS);
  return { status: 'retry', detail, retryAt: now + Math.ceil(waitSeconds(tries, asked, Math.random())) * 1000 };
}

function isRelayedCallback(value: unknown): value is RelayedCallback {
  const { callbackId, receiver, receivers, headers } = asObject(value);
  return (
    typeof callbackId === 'string' && typeof receiver === 'string' && Array.isArray(receivers) && isObject(headers)
  );
}
