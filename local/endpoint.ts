import type { AwsOptions } from '../shared/aws/client.ts';
import { ENDPOINT_VARIABLE } from '../shared/settings/names.ts';
import { type Environment, shownValue, toOrigin } from '../shared/settings/settings.ts';
import { UserError } from '../shared/user-error.ts';

/** The variables by which the AWS SDK is told where one service is. */
export const SERVICE_VARIABLES = {
  sqs: 'AWS_ENDPOINT_URL_SQS',
  s3: 'AWS_ENDPOINT_URL_S3',
  dynamodb: 'AWS_ENDPOINT_URL_DYNAMODB',
  secretsManager: 'AWS_ENDPOINT_URL_SECRETS_MANAGER',
} as const;

export type Service = keyof typeof SERVICE_VARIABLES;
export type ServiceEndpoints = Partial<Record<Service, string>>;

/** Emulators take any credentials. Naming some keeps the SDK from looking for real ones. */
export function emulatedAws(endpoint: string): Required<Pick<AwsOptions, 'endpoint' | 'region' | 'credentials'>> {
  return { endpoint, region: 'us-east-1', credentials: { accessKeyId: 'test', secretAccessKey: 'test' } };
}

/** The LocalStack-compatible endpoint that is set, if any. It is never one of AWS's own. */
export function readEndpoint(env: Environment, variable = ENDPOINT_VARIABLE): string | undefined {
  const text = env[variable]?.trim();
  if (!text) return undefined;
  const origin = toOrigin(text);
  if (origin && !isAws(origin)) return origin;
  throw new UserError(
    `${variable} is "${shownValue(text)}", but must be an emulator's origin, such as http://127.0.0.1:4566.`,
  );
}

/** The emulator that each service's own variable names. One that names AWS itself is meant for other programs. */
export function readServiceEndpoints(env: Environment): ServiceEndpoints {
  if (env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS?.toLowerCase() === 'true') return {};
  const given = Object.entries(SERVICE_VARIABLES).filter(
    ([, variable]) => env[variable]?.trim() && !isAws(env[variable]),
  );
  return Object.fromEntries(given.map(([service, variable]) => [service, readEndpoint(env, variable)]));
}

function isAws(url = ''): boolean {
  return /(^|\.)(amazonaws\.com(\.cn)?|aws)\.?$/.test(URL.parse(url)?.hostname ?? '');
}

/** Fails at once unless LocalStack, or something that speaks its protocol, answers there. */
export async function checkEndpoint(endpoint: string): Promise<void> {
  const response = await fetch(`${endpoint}/_localstack/health`, {
    signal: AbortSignal.timeout(3000),
    redirect: 'manual',
  }).catch(() => {});
  await response?.body?.cancel();
  if (response?.ok) return;
  const found = response ? `What answers at ${endpoint} is not LocalStack` : `Nothing is listening at ${endpoint}`;
  throw new UserError(
    `${found}. Start it with "docker compose up --wait", or set ${ENDPOINT_VARIABLE} to where it runs.`,
  );
}
