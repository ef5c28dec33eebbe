import type { Context } from 'aws-lambda';
import { systemClock as clock } from '../../shared/messaging/clock.ts';
import type { Runtime } from '../../shared/runtime.ts';
import { cacheSecrets } from '../../shared/settings/secret-cache.ts';
import { secretsManager } from '../../shared/settings/secrets-manager.ts';
import { readSettings } from '../../shared/settings/settings.ts';
import { type FunctionName, INSTALLATION_VARIABLE, type Installation, requestTimeoutMs } from '../../shared/wiring.ts';
import { cloudWatch } from './cloudwatch.ts';

type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;

/** Builds a function from what Lambda's environment says. */
export function onLambda<Event, Result>(
  name: FunctionName,
  create: (runtime: Runtime) => Handler<Event, Result>,
): Handler<Event, Result> {
  const { stackName, resources, secretArns }: Installation = JSON.parse(process.env[INSTALLATION_VARIABLE] ?? '');
  const telemetry = cloudWatch(stackName);
  const secrets = cacheSecrets(secretsManager(secretArns, {}), { clock, telemetry });
  const limits = { timeoutMs: requestTimeoutMs(name) };
  const aws = { sqs: limits, s3: limits, dynamodb: limits };
  const handler = create({ resources, aws, settings: readSettings(process.env), secrets, clock, telemetry });
  return (event, context) => {
    telemetry.setRequestId(context.awsRequestId);
    return handler(event, context);
  };
}
