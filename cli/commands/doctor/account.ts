// What the AWS account's Lambda quota and its region allow.
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { type AwsOptions, clientConfig } from '../../../shared/aws/client.ts';
import { eventSourceOf, LEAST_MEMORY_MB, QUEUE_NAMES, type QueueName, type Resources } from '../../../shared/wiring.ts';
import { type Finding, note, ok, problem } from '../../common/findings.ts';
import { awsProblem, regionOf } from '../../common/stack.ts';

/** Lambda's usual quota of concurrent invocations. New accounts start with less. */
const USUAL_QUOTA = 1000;
/** The lowest concurrency limit that Lambda accepts for a function that reads a queue. */
const LEAST = 2;
/** Each queue's function may take one share of the quota, and the webhook and the API have these. */
const OTHER_SHARES = 2;
/** Lambda takes this many requests a second for each unit of concurrency. */
const REQUESTS_PER_UNIT = 10;
/**
 * The regions without Function URLs, by Lambda's guide and CloudFormation's regional schemas. AWS adds Function URLs to
 * regions over time, so the doctor gives only a note.
 */
const WITHOUT_FUNCTION_URLS =
  /^(ap-south-2|ap-southeast-[4-7]|ap-east-2|ca-west-1|eu-south-2|eu-central-2|il-central-1|me-central-1|mx-central-1|us-gov-\w+-1|cn-northwest-1)$/;

interface Deployed {
  maxConcurrency?: number;
  resources?: Resources;
}

/** The highest concurrency that the queues' functions can reach together. */
function takenBy(queues: QueueName[], maxConcurrency: number): number {
  const feeds = queues.map((queue) => eventSourceOf(queue, { maxConcurrency, highVolume: true }));
  return feeds.reduce((sum, feed) => sum + (feed.maxConcurrency ?? 0), 0);
}

/** A `stack` that an earlier version deployed does not tell its `maxConcurrency`. */
export async function checkAccount(aws: AwsOptions, stack?: Deployed): Promise<Finding[]> {
  const client = new LambdaClient(clientConfig(aws));
  const region = await regionOf(client);
  const reading = `read Lambda's quota ${aws.endpoint ? `at ${aws.endpoint}` : `in ${region}`}`;
  const { AccountLimit } = await client.send(new GetAccountSettingsCommand()).catch((error) => {
    throw awsProblem(reading, error);
  });
  const { ConcurrentExecutions: quota, UnreservedConcurrentExecutions: free } = AccountLimit ?? {};
  if (quota === undefined || free === undefined) throw awsProblem(reading, new Error('the answer has none'));
  const findings = judge(quota, free, region, stack);
  if (stack || !WITHOUT_FUNCTION_URLS.test(region)) return findings;
  const fix = 'If the deploy fails on AWS::Lambda::Url, choose another region.';
  return [note(`AWS lists ${region} as having no Function URLs, which the stack needs`, fix), ...findings];
}

function judge(quota: number, free: number, region: string, stack?: Deployed): Finding[] {
  const inUse = stack ? stack.maxConcurrency : LEAST;
  const queues = stack?.resources ? (Object.keys(stack.resources.queues) as QueueName[]) : [...QUEUE_NAMES];
  const most = Math.min(Math.max(Math.floor(free / (queues.length + OTHER_SHARES)), LEAST), 1000);
  const left = free - takenBy(queues, inUse ?? LEAST);
  const has = `Lambda runs ${free} invocations at once in ${region}${free < quota ? `, beside ${quota - free} reserved ones` : ''}`;
  const raise = 'Ask for more under Service Quotas, Lambda, "Concurrent executions".';

  function concurrency(): Finding {
    if (left < 1) {
      const lower = inUse !== undefined && inUse > most ? `Deploy with maxConcurrency ${most}. Or: ` : '';
      return problem(
        `${has}, so busy queues can leave the webhook none`,
        `${lower}${raise} Light use works meanwhile.`,
      );
    }
    const rate = `; maxConcurrency ${inUse} leaves the webhook ${left}, for about ${left * REQUESTS_PER_UNIT} callbacks a second`;
    const detail = `${has}. That allows a maxConcurrency up to ${most}${inUse === undefined ? '' : rate}`;
    return quota < USUAL_QUOTA ? note(detail, raise) : ok(detail);
  }

  if (quota >= USUAL_QUOTA || stack) return [concurrency()];
  const memory = note(
    `a new account may also allow a function only ${LEAST_MEMORY_MB} MB, which Lambda does not tell`,
    `If the deploy fails on MemorySize, set the prop memoryMb: "npx cdk deploy -c memoryMb=${LEAST_MEMORY_MB}".`,
  );
  return [concurrency(), memory];
}
