import { type Batch, type Change, type Delivery, describeBatch, describeDelivery } from '../../local/trace.ts';
import { isBatchId } from '../../shared/store/batches/batch-id.ts';
import { examples } from '../common/arguments.ts';
import { print, when, words } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

export const trace = targeted('trace')
  .description("follow a change from its callback, through its batch, to each device's outcome")
  .argument('<id>', "a change's id, as tail and trigger print it, or a push's batchId")
  .option('--device <id>', 'only this device')
  .addHelpText('after', examples('trace 4f1c0e8a9b7d4c21a3e5f60718293a4b'))
  .action(async (id: string, options: TargetOptions & { device?: string }) => {
    const api = await connect(options);
    const change = isBatchId(id) ? undefined : await api.call<Change>('GET', `/changes/${encodeURIComponent(id)}`);
    const batch = await api.call<Batch>('GET', `/batches/${change?.batchId ?? id}`);
    const all = await api.list<Delivery>(`/batches/${batch.id}/deliveries`);
    const deliveries = all.filter(({ deviceId }) => deviceId === (options.device ?? deviceId));
    const absent = options.device && deliveries.length === 0 && batch.status === 'done';
    const unfetched = (change ? change.fetchProblem && [change.fetchProblem] : batch.fetchProblems) || [];
    print(options, { change, batch, deliveries }, [
      ...(change
        ? [
            `Callback  ${change.callbackId}  received ${when(change.receivedAt)}`,
            `Change    ${change.id}  ${change.kind} in ${change.field}  ${words(change)}`,
          ]
        : []),
      `Batch     ${batch.id}  ${batch.topic}: ${describeBatch(batch, Date.now())}`,
      ...unfetched.map((problem) => `Value     not fetched. ${problem}`),
      ...deliveries.map((delivery) => `Device    ${delivery.deviceId}  ${describeDelivery(delivery, Date.now())}`),
      ...(absent ? [`Device    ${options.device}  was not among the topic's subscribers when the batch closed`] : []),
    ]);
  });
