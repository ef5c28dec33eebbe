import type { ApiClient } from '../../local/api-client.ts';
import type { Change } from '../../local/replies.ts';
import { isCallbackId } from '../../shared/batching/part.ts';
import { tidy } from '../../shared/input/reading.ts';
import { patternsOf } from '../../shared/rules/rule.ts';
import { isBatchId } from '../../shared/store/batches/batch-id.ts';
import { counted } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { RETENTION_DAYS } from '../../shared/wiring.ts';
import { examples, toTime } from '../common/arguments.ts';
import {
  createForwarder,
  describeCallback,
  type ForwardOptions,
  forwarding,
  REBUILT,
  receiverOf,
} from '../common/forwarder.ts';
import { print, when } from '../common/output.ts';
import { callbacksOf, changesSince, type StoredCallback } from '../common/stored-callbacks.ts';
import { apiOf, findTarget } from '../common/target.ts';

interface ReplayOptions extends ForwardOptions {
  since?: number;
  until?: number;
  dryRun?: boolean;
}

/** What an id stands for: the changes of a batch or a callback, or an unreadable callback with its own bytes. */
async function lookUp(api: ApiClient, id: string): Promise<Change[] | StoredCallback> {
  if (isBatchId(id)) return (await api.list<Change>(`/batches/${id}/changes`)).reverse();
  if (isCallbackId(id)) return api.list<Change>(`/callbacks/${id}`);
  const kept = await api.request('GET', `/unreadable/${encodeURIComponent(id)}/body`);
  const body = new Uint8Array(await kept.arrayBuffer());
  if (kept.ok) return { id, changes: [], bytes: 'original', body };
  const { callbackId } = await api.call<Change>('GET', `/changes/${encodeURIComponent(id)}`);
  return lookUp(api, callbackId);
}

async function* chosen(api: ApiClient, ids: string[], options: ReplayOptions): AsyncGenerator<StoredCallback> {
  const { topic = '*', since = 0, until = Number.POSITIVE_INFINITY } = options;
  const found: Awaited<ReturnType<typeof lookUp>>[] = [];
  for (const id of new Set(ids.map(tidy))) found.push(await lookUp(api, id));
  if (ids.length === 0) found.push(await changesSince(api, since, topic, 'Choose a later --since, or one --topic.'));
  const isWanted = (change: Change): boolean =>
    change.receivedAt >= since && change.receivedAt <= until && patternsOf(change.topic).includes(topic);
  yield* callbacksOf(
    api,
    found.flatMap((one) => (Array.isArray(one) ? one.filter(isWanted) : [])),
  );
  yield* found.flatMap((one) => (Array.isArray(one) ? [] : one));
}

async function run(ids: string[], options: ReplayOptions): Promise<void> {
  const { topic, since, until, dryRun } = options;
  if (ids.length === 0 && [topic, since, until].every((one) => one === undefined))
    throw new UserError('Say which callbacks: by their ids, or with --topic, --since or --until.');
  if ((since ?? 0) > (until ?? Number.POSITIVE_INFINITY)) throw new UserError('--since is later than --until.');
  const target = await findTarget(options);
  const forward = dryRun ? undefined : await createForwarder(receiverOf(options, target), options, target);
  const tally = { all: 0, refused: 0, rebuilt: 0 };

  for await (const callback of chosen(await apiOf(target), ids, options)) {
    const { id, receivedAt, changes, bytes } = callback;
    tally.all++;
    if (bytes === 'rebuilt') tally.rebuilt++;
    if (!forward) {
      const line = `${receivedAt ? `${when(receivedAt)}  ` : ''}${describeCallback(callback)}`;
      print(
        options,
        { callbackId: id, receivedAt, changes: changes.length, bytes, body: Buffer.from(callback.body).toString() },
        [line],
      );
    } else if (!(await forward(callback))) {
      tally.refused++;
    }
  }

  if (tally.all === 0) throw new UserError(`No stored callback matches. They are kept for ${RETENTION_DAYS} days.`);
  const count = counted(tally.all, 'callback');
  const refused = tally.refused > 0 ? `, and ${tally.refused} did not get a 200` : '';
  console.error(`${dryRun ? 'Would send' : 'Sent'} ${count}${refused}.${tally.rebuilt > 0 ? `\n${REBUILT}` : ''}`);
  if (tally.refused > 0) process.exitCode = 1;
}

export const replay = forwarding('replay')
  .description('send stored callbacks to a receiver of your own again, oldest first')
  .argument('[ids...]', "of callbacks, of changes (for each one's callback), of batches, or of unreadable callbacks")
  .option('--since <time>', 'only those that arrived since then: 15m, 2h, 1d, or "2026-01-31 14:05"', toTime)
  .option('--until <time>', 'only those that had arrived by then', toTime)
  .option('--dry-run', 'only list them; with --json, with their bodies')
  .addHelpText(
    'after',
    examples(
      'replay 3f9c1a7be02d48c6a5f1 --forward-to http://localhost:3000/webhook',
      'replay --since 2h --topic page:410000000000001 --stack GraphPush --forward-to http://localhost:3000/webhook',
    ),
  )
  .action(run);
