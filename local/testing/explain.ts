import { patternsOf } from '../../shared/rules/rule.ts';
import type { Fields } from '../../shared/telemetry.ts';
import type { ApiClient } from '../api-client.ts';
import type { Batch, Change, Delivery, Unreadable } from '../replies.ts';
import type { ReceivedPush } from '../simulated/device.ts';
import { describeBatch, describeDelivery } from '../trace.ts';

const SHOWN = 5;

/** Why a device may have had no push: what it did get, what arrived, and where each change stopped. */
export async function explainSilence(
  api: ApiClient,
  deviceId: string,
  inbox: ReceivedPush[],
  log: Fields[],
  now: number,
): Promise<string> {
  const [{ data: changes }, subscriptions, unreadable] = await Promise.all([
    api.call<{ data: Change[] }>('GET', '/changes?limit=1000'),
    api.list<{ topic: string }>(`/devices/${deviceId}/subscriptions`).catch(() => []),
    api.list<Unreadable>('/unreadable'),
  ]);
  const topics = subscriptions.map(({ topic }) => topic);

  async function fateOf([batchId, own]: [string, Change[]]): Promise<string> {
    const batch = await api.call<Batch>('GET', `/batches/${batchId}`);
    const what = `${own.length} x ${[...new Set(own.map(({ kind }) => kind))].join(', ')} on ${batch.topic}`;
    if (!patternsOf(batch.topic).some((one) => topics.includes(one)))
      return `${what}: the device is not subscribed to that topic`;
    if (batch.status === 'open') return `${what}: ${describeBatch(batch, now)}; pipeline.advance(ms) moves time on`;
    const delivery = (await api.list<Delivery>(`/batches/${batchId}/deliveries`)).find(
      (one) => one.deviceId === deviceId,
    );
    return `${what}: ${delivery ? describeDelivery(delivery, now) : 'the batch closed before the device subscribed'}`;
  }

  const duplicates = log.reduce(
    (sum, { message, value }) => sum + (message === 'ChangesDuplicate' ? Number(value) : 0),
    0,
  );
  const troubles = log
    .filter(({ level }) => level === 'warn' || level === 'error')
    .map(({ message, reason, error }) => `${message}: ${reason ?? error}`);
  const lines = [
    `It is subscribed to: ${topics.join(', ') || 'nothing'}`,
    `It has received: ${inbox.map(({ body }) => JSON.stringify(body)).join(', ') || 'nothing'}`,
    ...(changes.length === 0 ? ['No change has arrived'] : []),
    ...(await Promise.all([...Map.groupBy(changes, ({ batchId }) => batchId)].slice(0, SHOWN).map(fateOf))),
    ...(duplicates > 0 ? [`${duplicates} changes were dropped as duplicates`] : []),
    ...unreadable.slice(0, SHOWN).map(({ reason }) => `A callback was unreadable: ${reason}`),
    ...[...new Set(troubles)].slice(-SHOWN),
  ];
  return lines.map((line) => `  ${line}`).join('\n');
}
