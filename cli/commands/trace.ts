import { type ApiClient, unlessMissing } from '../../local/api-client.ts';
import type { Batch, Change, Delivery, RelayAttempt, Unreadable } from '../../local/replies.ts';
import { describeAttempt, describeBatch, describeDelivery } from '../../local/trace.ts';
import { isCallbackId } from '../../shared/batching/part.ts';
import { tidy } from '../../shared/input/reading.ts';
import { isBatchId } from '../../shared/store/batches/batch-id.ts';
import { examples } from '../common/arguments.ts';
import { print, when, words } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

interface TraceOptions extends TargetOptions {
  device?: string;
}

interface Outcome {
  batch: Batch;
  deliveries: Delivery[];
}

/** A callback can hold a thousand changes. `--json` has them all. */
const CHANGES_SHOWN = 10;
const ATTEMPTS_SHOWN = 5;

const callbackLine = ({ callbackId, receivedAt }: Change): string =>
  `Callback  ${callbackId}  received ${when(receivedAt)}`;
const changeLine = (change: Change): string =>
  `Change    ${change.id}  ${change.kind} in ${change.field}  ${words(change)}`;

async function outcomeOf(api: ApiClient, batchId: string, device: string | undefined): Promise<Outcome> {
  const batch = await api.call<Batch>('GET', `/batches/${batchId}`);
  const all = await api.list<Delivery>(`/batches/${batch.id}/deliveries`);
  return { batch, deliveries: all.filter(({ deviceId }) => deviceId === (device ?? deviceId)) };
}

function outcomeLines({ batch, deliveries }: Outcome, unfetched: string[] = [], device?: string): string[] {
  const isAbsent = device && deliveries.length === 0 && batch.status === 'done';
  return [
    `Batch     ${batch.id}  ${batch.topic}: ${describeBatch(batch, Date.now())}`,
    ...unfetched.map((problem) => `Value     not fetched. ${problem}`),
    ...deliveries.map((delivery) => `Device    ${delivery.deviceId}  ${describeDelivery(delivery, Date.now())}`),
    ...(isAbsent ? [`Device    ${device}  was not among the topic's subscribers when the batch closed`] : []),
  ];
}

/** Newest first. A stack that an earlier version deployed has no such list. */
async function relaysOf(api: ApiClient, callbackId: string): Promise<RelayAttempt[]> {
  return (await api.list<RelayAttempt>(`/callbacks/${callbackId}/relays`).catch(unlessMissing)) ?? [];
}

function relayLines(relays: RelayAttempt[]): string[] {
  return [...Map.groupBy(relays, ({ url }) => url)].flatMap(([url, own]) => [
    ...(own.length > ATTEMPTS_SHOWN ? [`Relay     ${url}  ${own.length - ATTEMPTS_SHOWN} earlier tries`] : []),
    ...own
      .slice(0, ATTEMPTS_SHOWN)
      .map((attempt, at) => `Relay     ${url}  ${when(attempt.at)}  ${describeAttempt(attempt, at === 0, Date.now())}`)
      .reverse(),
  ]);
}

async function traceCallback(api: ApiClient, id: string, options: TraceOptions): Promise<void> {
  const relays = await relaysOf(api, id);
  // A callback that was a repeat or unreadable has no changes, and is relayed all the same.
  const changes = await api.list<Change>(`/callbacks/${id}`).catch((error): Change[] => {
    if (relays.length === 0) throw error;
    return [];
  });
  const batches: Outcome[] = [];
  const lines = [
    changes[0] ? callbackLine(changes[0]) : `Callback  ${id}  brought no new change`,
    ...relayLines(relays),
  ];
  for (const [batchId, own] of Map.groupBy(changes, (change) => change.batchId)) {
    const outcome = await outcomeOf(api, batchId, options.device);
    batches.push(outcome);
    lines.push(
      ...own.slice(0, CHANGES_SHOWN).map(changeLine),
      ...(own.length > CHANGES_SHOWN ? [`          and ${own.length - CHANGES_SHOWN} more`] : []),
      ...outcomeLines(outcome, outcome.batch.fetchProblems, options.device),
    );
  }
  print(options, { changes, batches, relays }, lines);
}

async function traceChange(api: ApiClient, id: string, options: TraceOptions): Promise<void> {
  const change = await api.call<Change>('GET', `/changes/${encodeURIComponent(id)}`);
  const outcome = await outcomeOf(api, change.batchId, options.device);
  const relays = await relaysOf(api, change.callbackId);
  print(options, { change, ...outcome, relays }, [
    callbackLine(change),
    ...relayLines(relays),
    changeLine(change),
    ...outcomeLines(outcome, change.fetchProblem ? [change.fetchProblem] : [], options.device),
  ]);
}

/** The ids of changes and of unreadable callbacks have one form. */
async function traceChangeOrUnreadable(api: ApiClient, id: string, options: TraceOptions): Promise<void> {
  const unreadable = await api.call<Unreadable>('GET', `/unreadable/${encodeURIComponent(id)}`).catch(() => undefined);
  if (!unreadable) return traceChange(api, id, options);
  const relays = unreadable.callbackId ? await relaysOf(api, unreadable.callbackId) : [];
  print(options, { unreadable, relays }, [
    `Callback  ${id}  received ${when(unreadable.receivedAt)}, and unreadable: ${unreadable.reason}`,
    ...relayLines(relays),
  ]);
}

async function traceBatch(api: ApiClient, id: string, options: TraceOptions): Promise<void> {
  const outcome = await outcomeOf(api, id, options.device);
  print(options, outcome, outcomeLines(outcome, outcome.batch.fetchProblems, options.device));
}

export const trace = targeted('trace')
  .description("follow a change from its callback, through its batch, to each device's outcome")
  .argument('<id>', "a change's id, as tail and trigger print it, a callback's id, or a push's batchId", tidy)
  .option('--device <id>', 'only this device')
  .addHelpText('after', examples('trace 4f1c0e8a9b7d4c21a3e5f60718293a4b'))
  .action(async (id: string, options: TraceOptions) => {
    const api = await connect(options);
    if (isCallbackId(id)) await traceCallback(api, id, options);
    else if (isBatchId(id)) await traceBatch(api, id, options);
    else await traceChangeOrUnreadable(api, id, options);
  });
