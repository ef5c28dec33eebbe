// Imitates Lambda's recursive-loop detection, which limits how often one function is invoked in a chain of messages
// that cause each other. AWS keeps the count in the trace header. The emulator has none, so this uses a message
// attribute.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { AwsInterceptor } from '../shared/aws/client.ts';
import { asArray, asObject, parseJson } from '../shared/json.ts';
import type { QueueHandler, QueueRecord } from '../shared/messaging/sqs/receiver.ts';
import type { Runtime } from '../shared/runtime.ts';
import type { Telemetry } from '../shared/telemetry.ts';
import { FUNCTIONS, type FunctionName } from '../shared/wiring.ts';

/** How often each function has been invoked on the way to a message. */
type Chain = Partial<Record<FunctionName, number>>;

export const CHAIN_LIMIT = 16;
const running = new AsyncLocalStorage<Chain>();

/** Makes every message that a function sends carry the counts of the chain that invoked it. */
export function withChains(runtime: Runtime): Runtime {
  const { sqs } = runtime.aws;
  const intercept: AwsInterceptor = (call, send) => {
    const chain = running.getStore();
    for (const entry of chain && call.action === 'SendMessageBatch' ? asArray(call.input.Entries) : []) {
      asObject(entry).MessageAttributes = { chain: { DataType: 'String', StringValue: JSON.stringify(chain) } };
    }
    return sqs.intercept ? sqs.intercept(call, send) : send();
  };
  return { ...runtime, aws: { ...runtime.aws, sqs: { ...sqs, intercept } } };
}

/** Refuses an invocation beyond the limit, so that its messages end as dead letters, as on AWS. */
export function limitChains(name: FunctionName, handler: QueueHandler, telemetry: Telemetry): QueueHandler {
  return async (event, invocation) => {
    const [longest = {}] = event.Records.map(chainOf).sort((a, b) => (b[name] ?? 0) - (a[name] ?? 0));
    const invocations = (longest[name] ?? 0) + 1;
    if (invocations <= CHAIN_LIMIT || FUNCTIONS[name].recursive) {
      return running.run({ ...longest, [name]: invocations }, handler, event, invocation);
    }
    telemetry.error('Lambda would stop this as a recursive loop', { function: name, invocations });
    return { batchItemFailures: event.Records.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  };
}

function chainOf({ messageAttributes }: QueueRecord): Chain {
  return asObject(parseJson(messageAttributes?.chain?.stringValue ?? ''));
}
