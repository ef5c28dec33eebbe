import { DeleteMessageCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { describeAwsError } from '../shared/aws/client.ts';
import { createSqsClient } from '../shared/messaging/sqs/client.ts';
import type { Runtime } from '../shared/runtime.ts';
import { cacheSecrets } from '../shared/settings/secret-cache.ts';
import type { SecretSource, Secrets } from '../shared/settings/secrets.ts';
import { secretsManager } from '../shared/settings/secrets-manager.ts';
import { type Environment, readSettings } from '../shared/settings/settings.ts';
import { UserError } from '../shared/user-error.ts';
import { entriesOfQueues, queueNamesOf, type Resources } from '../shared/wiring.ts';
import { type Emulators, startEmulators } from './emulators/emulators.ts';
import {
  checkEndpoint,
  emulatedAws,
  readEndpoint,
  readServiceEndpoints,
  SERVICE_VARIABLES,
  type Service,
  type ServiceEndpoints,
} from './endpoint.ts';
import { provision, provisionSecrets } from './provision.ts';

/** The queues, table and bucket that the local runtime works on. */
export interface Backend {
  aws: Runtime['aws'];
  resources: Resources;
  /** The endpoints of the services that run outside this process. */
  outside: ServiceEndpoints;
  /** The embedded emulators. Missing if every service runs outside this process. */
  emulators?: Emulators;
}

const PREFIX = 'graphpush';

/**
 * Starts or finds SQS, S3 and DynamoDB, and creates the resources. Each service is at the endpoint in its own variable,
 * or else at `GRAPHPUSH_AWS_ENDPOINT`, or else embedded.
 */
export async function startBackend(
  dataDir: string | undefined,
  cleanup: AsyncDisposableStack,
  env: Environment,
): Promise<Backend> {
  const common = readEndpoint(env);
  const own = readServiceEndpoints(env);
  if (common) await checkEndpoint(common);
  const outside: ServiceEndpoints = { ...(common && { sqs: common, s3: common, dynamodb: common }), ...own };
  const emulators = outside.sqs && outside.s3 && outside.dynamodb ? undefined : await startEmulators(dataDir);
  cleanup.defer(() => emulators?.stop());
  const { sqs = '', dynamodb = '' } = emulators?.endpoints ?? {};
  const aws = {
    sqs: emulatedAws(outside.sqs ?? sqs),
    s3: emulatedAws(outside.s3 ?? sqs),
    dynamodb: emulatedAws(outside.dynamodb ?? dynamodb),
  };
  const queueNames = queueNamesOf({ hasWebhooks: true, receivers: readSettings(env).relayUrls.length });
  const resources = await provision(aws, PREFIX, queueNames, (service) => blame(service, own[service]));
  if (emulators && !outside.sqs) await releaseHeldMessages(aws, resources, emulators);
  return { aws, resources, outside, emulators };
}

/** With a Secrets Manager outside, the secrets are stored there and read back as the functions do on AWS. */
export async function secretSourceOf(
  { outside }: Backend,
  secrets: Secrets,
  runtime: Pick<Runtime, 'clock' | 'telemetry'>,
): Promise<SecretSource> {
  if (!outside.secretsManager) return async (group) => secrets[group];
  const aws = emulatedAws(outside.secretsManager);
  const names = await provisionSecrets(aws, PREFIX, secrets).catch(blame('secretsManager', outside.secretsManager));
  return cacheSecrets(secretsManager(names, aws), runtime);
}

/** Turns the failure of a service that its own variable names into an error that names the variable. */
function blame(service: Service, endpoint: string | undefined): (error: unknown) => never {
  return (error) => {
    if (!endpoint) throw error;
    throw new UserError(
      `${SERVICE_VARIABLES[service]} is ${endpoint}, which cannot be used (${describeAwsError(error)}). Start the emulator there, or unset the variable.`,
    );
  };
}

export function queueNameOf(queueUrl: string): string {
  return queueUrl.slice(queueUrl.lastIndexOf('/') + 1);
}

/**
 * Requeues the messages that were being handled when the last run stopped, so that they need not wait for their
 * visibility timeout. Each is sent as a new message, which resets its receive count: being killed is not the message's
 * fault, and must not bring it closer to the dead-letter queue.
 */
async function releaseHeldMessages(aws: Runtime['aws'], resources: Resources, emulators: Emulators): Promise<void> {
  const sqs = createSqsClient(aws.sqs);
  for (const [, { queueUrl: QueueUrl }] of entriesOfQueues(resources.queues)) {
    for (const { body, receiptHandle } of await emulators.inspect([queueNameOf(QueueUrl)])) {
      if (!receiptHandle) continue;
      await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: body }));
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: receiptHandle }));
    }
  }
  sqs.destroy();
}
