// Reads callbacks back from a graphpush, for the commands that send them to a receiver.

import type { ApiClient } from '../../local/api-client.ts';
import type { Change } from '../../local/replies.ts';
import { isWildcard } from '../../shared/callbacks/change.ts';
import { rebuildBodies } from '../../shared/callbacks/rebuild.ts';
import { patternsOf } from '../../shared/rules/rule.ts';
import { toMetaJson } from '../../shared/samples/samples.ts';
import { UserError } from '../../shared/user-error.ts';

/** A callback to send again. Only one that could not be read still has its `original` bytes. */
export interface StoredCallback {
  id: string;
  receivedAt?: number;
  changes: Pick<Change, 'id' | 'topic'>[];
  bytes: 'original' | 'rebuilt';
  body: string | Uint8Array<ArrayBuffer>;
}

/** They are held in memory, since the API lists the newest first and they are sent oldest first. */
const MAX_CHANGES = 100_000;

export class TooManyChangesError extends UserError {}

/** The changes of a topic or wildcard that were stored since a time, oldest first. `ifTooMany` says what to do then. */
export async function changesSince(api: ApiClient, since: number, topic = '*', ifTooMany: string): Promise<Change[]> {
  const query = new URLSearchParams({ since: String(since), ...(!isWildcard(topic) && { topic }) });
  const changes = await api.list<Change>(`/changes?${query}`, MAX_CHANGES + 1);
  if (changes.length > MAX_CHANGES)
    throw new TooManyChangesError(`More than ${MAX_CHANGES} changes have come since then. ${ifTooMany}`);
  return changes.filter((change) => patternsOf(change.topic).includes(topic)).reverse();
}

/** Puts changes back into the callbacks that brought them, in the order in which those arrived. */
export async function* callbacksOf(api: ApiClient, changes: Change[]): AsyncGenerator<StoredCallback> {
  const distinct = [...new Map(changes.map((change) => [change.id, change])).values()];
  const byArrival = distinct.sort((a, b) => a.receivedAt - b.receivedAt);
  for (const [id, listed] of Map.groupBy(byArrival, ({ callbackId }) => callbackId)) {
    const whole: Change[] = [];
    for (const change of listed)
      whole.push(change.valueOmitted ? await api.call<Change>('GET', `/changes/${change.id}`) : change);
    for (const { changes, body } of rebuildBodies(whole))
      yield { id, receivedAt: whole[0]?.receivedAt, changes, bytes: 'rebuilt', body: toMetaJson(body) };
  }
}
