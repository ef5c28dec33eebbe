import type { AwsOptions } from './aws/client.ts';
import type { Clock } from './messaging/clock.ts';
import type { SecretSource } from './settings/secrets.ts';
import type { Settings } from './settings/settings.ts';
import type { Telemetry } from './telemetry.ts';
import type { Resources } from './wiring.ts';

/** All that a function takes from its surroundings. Lambda and the local runtime differ in nothing else. */
export interface Runtime {
  resources: Resources;
  aws: Record<'sqs' | 's3' | 'dynamodb', AwsOptions>;
  settings: Settings;
  secrets: SecretSource;
  clock: Clock;
  telemetry: Telemetry;
}
