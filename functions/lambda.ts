import type { Context } from 'aws-lambda';
import { systemClock as clock } from '../shared/messaging/clock.ts';
import type { Runtime } from '../shared/runtime.ts';
import { cacheSecrets } from '../shared/settings/secret-cache.ts';
import { secretsManager } from '../shared/settings/secrets-manager.ts';
import { readSettings } from '../shared/settings/settings.ts';
import { INSTALLATION_VARIABLE, type Installation } from '../shared/wiring.ts';
import { cloudWatch } from './cloudwatch.ts';

type Handler<Event, Result> = (event: Event, context: Context) => Promise<Result>;

/** Builds a function from what Lambda's environment says. */
export function onLambda<Event, Result>(create: (runtime: Runtime) => Handler<Event, Result>): Handler<Event, Result> {
  const { stackName, resources, secretArns }: Installation = JSON.parse(process.env[INSTALLATION_VARIABLE] ?? '');
  const telemetry = cloudWatch(stackName);
  const secrets = cacheSecrets(secretsManager(secretArns, {}), { clock, telemetry });
  const aws = { sqs: {}, s3: {}, dynamodb: {} };
  const handler = create({ resources, aws, settings: readSettings(process.env), secrets, clock, telemetry });
  return (event, context) => {
    telemetry.setRequestId(context.awsRequestId);
    return handler(event, context);
  };
}
