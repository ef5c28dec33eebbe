import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiClient } from '../../../local/api-client.ts';
import { PROBE_TOPIC } from '../../../shared/probe.ts';
import { shownUrl } from '../../../shared/push/http/reply.ts';
import { printable } from '../../../shared/text.ts';
import { asUserError } from '../../../shared/user-error.ts';
import { examples } from '../../common/arguments.ts';
import { clockOf, OVERLAP_MS, POLL_MS, SETTLE_EVERY_MS, SETTLED_MS } from '../../common/following.ts';
import { createForwarder, type ForwardOptions, forwarding, REBUILT, receiverOf } from '../../common/forwarder.ts';
import { callbacksOf, changesSince, type StoredCallback, TooManyChangesError } from '../../common/stored-callbacks.ts';
import { apiOf, connect, findTarget } from '../../common/target.ts';
import { openBookmark } from './bookmark.ts';

const LONGEST_PAUSE_MS = 30_000;

async function run(options: ForwardOptions & { fromNow?: boolean }): Promise<never> {
  const { stack, dataDir, topic } = options;
  const target = await findTarget(options);
  const url = receiverOf(options, target);
  const forward = await createForwarder(url, options, target);
  const now = await clockOf(target);
  const bookmark = openBookmark(dataDir, [stack && target.apiUrl, shownUrl(url), topic]);
  const earlier = options.fromNow ? undefined : bookmark.read();
  const place = earlier ?? { since: now(), seen: new Set<string>() };
  let readUpTo = 0;
  let settleAt = 0;
  let trouble = '';

  function announce({ message }: Pick<Error, 'message'>): void {
    if (message !== trouble) console.error(message ? `${message} Nothing is lost; it keeps trying.` : 'Caught up.');
    trouble = message;
  }

  /** While the receiver is down, only it is asked again, so that the wait costs the stack nothing. */
  async function forwardWhenUp(callback: StoredCallback): Promise<void> {
    for (; ; await sleep(POLL_MS)) {
      const result = await forward(callback).catch(asUserError);
      if (typeof result === 'boolean') return;
      announce(result);
    }
  }

  async function catchUp(api: ApiClient): Promise<void> {
    const start = now();
    const isSettling = start >= settleAt;
    const since = isSettling ? place.since : Math.max(place.since, readUpTo - OVERLAP_MS);
    const changes = await changesSince(api, since, topic, 'Start anew with --from-now.');
    const fresh = changes.filter((change) => !place.seen.has(change.id) && change.topic !== PROBE_TOPIC);
    for await (const callback of callbacksOf(api, fresh)) {
      await forwardWhenUp(callback);
      for (const { id } of callback.changes) place.seen.add(id);
      bookmark.save(place);
    }
    readUpTo = start;
    if (!isSettling) return;
    settleAt = start + SETTLE_EVERY_MS;
    bookmark.save(
      Object.assign(place, { since: Math.max(since, start - SETTLED_MS), seen: new Set(changes.map(({ id }) => id)) }),
    );
  }

  let api = await apiOf(target);
  // What is wrong from the start, such as the key, ends the command. What goes wrong later is waited out.
  await api.call('GET', `/changes?since=${now()}&limit=1`);
  bookmark.save(place);
  if (earlier) console.error('Resuming where it stopped. --from-now skips what has come since.');
  console.error(
    `${REBUILT}\nReady. Forwarding ${printable(`${topic ?? 'all'} callbacks to ${shownUrl(url)}`)}. Ctrl-C stops it.`,
  );

  for (let pauseMs = POLL_MS; ; await sleep(pauseMs)) {
    const error = await catchUp(api).catch(asUserError);
    if (error instanceof TooManyChangesError) throw error;
    announce(error ?? { message: '' });
    pauseMs = error ? Math.min(2 * pauseMs, LONGEST_PAUSE_MS) : POLL_MS;
    // The local graphpush may have come back on another port.
    if (trouble && stack === undefined) api = await connect(options).catch(() => api);
  }
}

export const listen = forwarding('listen')
  .description("bring a graphpush's callbacks to a receiver on this machine as they arrive, with no tunnel")
  .option('--from-now', 'skip what has arrived since it last ran')
  .addHelpText('after', examples('listen --stack GraphPush --forward-to http://localhost:3000/webhook'))
  .action(run);
