import { Command } from 'commander';
import { canonicalJson } from '../../shared/json.ts';
import { readApnsCredentials, readFcmCredentials } from '../../shared/settings/push-credentials.ts';
import { SECRET_CACHE_SECONDS } from '../../shared/settings/secret-cache.ts';
import { generateSecret, readExpoAccessToken, readSecrets, type Secrets } from '../../shared/settings/secrets.ts';
import { type Environment, splitList } from '../../shared/settings/settings.ts';
import { DEFAULT_STACK_NAME } from '../../shared/wiring.ts';
import { awsOptions, loadEnvironment } from '../common/environment.ts';
import { askSecretly } from '../common/prompt.ts';

interface SetupOptions {
  stack: string;
  region?: string;
  newApiKey?: boolean;
}

/** The secrets that setup reports on, each with its name, how to read it, and what to do if it is missing. */
const ITEMS: [name: string, valueOf: (secrets: Secrets) => unknown, ifMissing?: string][] = [
  [
    'App secret',
    ({ meta }) => meta.appSecrets,
    'so callbacks are refused. Set GRAPHPUSH_APP_SECRET and run this again',
  ],
  ['App id', ({ meta }) => meta.appId, 'for "graphpush meta" and Facebook Login, set GRAPHPUSH_APP_ID'],
  ['Verify token', ({ meta }) => meta.verifyToken],
  ['API key', ({ api }) => api.apiKey],
  ['Web Push keys', ({ push }) => push.vapid],
  ['FCM', ({ push }) => push.fcm, 'for Android, set GRAPHPUSH_FCM_SERVICE_ACCOUNT'],
  ['APNs', ({ push }) => push.apns, 'for iOS, set GRAPHPUSH_APNS_KEY, _KEY_ID, _TEAM_ID and _BUNDLE_ID'],
  ['Expo', ({ push }) => push.expoAccessToken, 'only if your Expo project demands it, set GRAPHPUSH_EXPO_ACCESS_TOKEN'],
];

export const setup = new Command('setup')
  .description("store a deployed stack's secrets, and print what to paste into Meta's dashboard")
  .option('--stack <name>', 'the CloudFormation stack', DEFAULT_STACK_NAME)
  .option('--region <region>', "its region, if not your AWS profile's")
  .option('--new-api-key', 'replace the API key')
  .addHelpText(
    'after',
    `
Credentials come from the environment or .env. What is not given stays as it is.

Examples:
  graphpush setup
  GRAPHPUSH_FCM_SERVICE_ACCOUNT=firebase.json graphpush setup --stack Staging`,
  )
  .action((options: SetupOptions) => setUp(options, loadEnvironment(), askForAppSecret));

/** Stores a stack's secrets. It calls `findAppSecrets` only if no app secret is stored or set. */
export async function setUp(
  options: SetupOptions,
  env: Environment,
  findAppSecrets: () => Promise<string[] | undefined>,
): Promise<void> {
  const [{ findStack }, store] = await Promise.all([
    import('../common/stack.ts'),
    import('../common/store-secrets.ts'),
  ]);
  const given = {
    appSecrets: readSecrets(env).appSecrets,
    appId: readSecrets(env).appId,
    fcm: readFcmCredentials(env),
    apns: readApnsCredentials(env),
    expoAccessToken: readExpoAccessToken(env),
    apiKey: options.newApiKey ? generateSecret() : undefined,
  };
  const stack = await findStack(options.stack, awsOptions(env, options.region));
  const before = await store.readAllSecrets(stack);
  if (!before.meta.appSecrets) given.appSecrets ??= await findAppSecrets();
  const after = store.completeSecrets(before, given, stack.apiUrl);
  await store.storeSecrets(stack, before, after);

  console.log(`Secrets of ${stack.stackName} (running functions see a change within ${SECRET_CACHE_SECONDS} s)`);
  for (const [name, secretOf, ifMissing] of ITEMS) {
    const old = secretOf(before);
    const now = secretOf(after);
    const change = old && canonicalJson(old) === canonicalJson(now) ? 'kept' : old ? 'replaced' : 'stored';
    console.log(`  ${name.padEnd(15)}${now ? change : `none; ${ifMissing}`}`);
  }
  console.log(`
Paste these into Meta's app dashboard, under Webhooks
  Callback URL   ${stack.callbackUrl}
  Verify token   ${after.meta.verifyToken}

And these under Facebook Login and App settings, if you use it
  App domain     ${new URL(stack.apiUrl).hostname}
  Redirect URI   ${stack.apiUrl}/login/callback
  Deauthorize    ${stack.apiUrl}/meta/deauthorize
  Data deletion  ${stack.apiUrl}/meta/deletion

For your app's back end
  API            ${stack.apiUrl}/v1
  API key        "graphpush api-key --stack ${stack.stackName}" prints it`);
}

async function askForAppSecret(): Promise<string[] | undefined> {
  if (!process.stdin.isTTY) return undefined;
  const secrets = splitList(await askSecretly('App secret (App settings, Basic; it is not shown; Enter skips): '));
  return secrets.length > 0 ? secrets : undefined;
}
