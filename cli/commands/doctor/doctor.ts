import { Option } from 'commander';
import type { ApiClient } from '../../../local/api-client.ts';
import { postCallback } from '../../../local/post-callback.ts';
import type { Status } from '../../../local/replies.ts';
import { NO_RELAY } from '../../../shared/relay.ts';
import { SECRET_VARIABLES } from '../../../shared/settings/secrets.ts';
import { asUserError, UserError } from '../../../shared/user-error.ts';
import { examples, numberFrom } from '../../common/arguments.ts';
import { awsOptions, loadEnvironment, settingWarnings, warnAboutSettings } from '../../common/environment.ts';
import { type Check, type Finding, note, ok, problem, runChecks } from '../../common/findings.ts';
import { echoesChallenge } from '../../common/handshake.ts';
import { apiOf, findTarget, type Target, type TargetOptions, targeted } from '../../common/target.ts';
import { checkSubscriptions, checkTokens, PUBLISH } from './meta.ts';
import { checkPipeline } from './probe.ts';
import { checkApns, checkFcm, checkWebPush } from './providers.ts';
import { checkSpellings } from './spellings.ts';

interface DoctorOptions extends TargetOptions {
  live?: boolean;
  wait: number;
  devices: number;
  account?: boolean;
}

const LONG_QUEUE = 1000;

async function appSecret({ secrets, callbackUrl, howToSet }: Target): Promise<Finding> {
  const [secret] = (await secrets('meta')).appSecrets ?? [];
  const fix = howToSet(SECRET_VARIABLES.appSecrets);
  if (!secret) return problem('there is none', fix);
  const { status } = await postCallback(callbackUrl, '{"object":"page","entry":[]}', secret, { [NO_RELAY]: 'true' });
  return status === 200
    ? ok('the webhook accepts a signed callback')
    : problem(`the webhook answers a signed callback with ${status}`, fix);
}

async function verifyToken({ secrets, callbackUrl, howToSet }: Target): Promise<Finding> {
  const { status, echoed } = await echoesChallenge(callbackUrl, (await secrets('meta')).verifyToken ?? '');
  return echoed
    ? ok('the webhook answers the handshake')
    : problem(`the handshake gets a ${status}`, howToSet(SECRET_VARIABLES.verifyToken));
}

async function meta(target: Target, api: ApiClient, { simulated }: Status): Promise<Finding[]> {
  if (simulated.includes('meta')) {
    const remark = note('simulated', `For your own app, set ${SECRET_VARIABLES.appId}.`);
    return [remark, ...(await checkSubscriptions(api, target.callbackUrl, note))];
  }
  if (!simulated.includes('webpush') && !(await target.secrets('meta')).appId)
    return [note('not checked', target.howToSet(SECRET_VARIABLES.appId)), PUBLISH];
  return [...(await checkSubscriptions(api, target.callbackUrl, problem)), PUBLISH];
}

function queues({ queues }: Status): Finding {
  const dead = queues
    .filter(({ deadLetters }) => deadLetters > 0)
    .map(({ name, deadLetters }) => `${name} has ${deadLetters} dead letters`);
  if (dead.length > 0)
    return problem(dead.join('; '), '"graphpush dead-letters" has the reasons. Mend the cause, then redrive them.');
  const detail = `waiting: ${queues.map(({ name, waiting }) => `${name} ${waiting}`).join(', ')}`;
  if (queues.some(({ waiting }) => waiting > LONG_QUEUE))
    return problem(detail, 'Look for errors in the log, or raise maxConcurrency.');
  // A callback stays hidden in its queue between two tries, so SQS counts it as running.
  const untaken = queues
    .filter(({ name, running }) => name.startsWith('relay') && running > 0)
    .map(({ name, running }) => `${name} is still trying ${running}`);
  return untaken.length > 0
    ? note(`${detail}; ${untaken.join(', ')}`, 'If that lasts, "graphpush trace" shows what the receiver answers.')
    : ok(detail);
}

async function anyOf(api: ApiClient, path: string): Promise<boolean> {
  return (await api.call<{ data: unknown[] }>('GET', `${path}?limit=1`)).data.length > 0;
}

async function settings(): Promise<Finding[]> {
  const warnings = settingWarnings();
  return warnings.length > 0 ? warnings.map((warning) => note(warning)) : [ok('none is misspelled')];
}

function checksOf(target: Target, { live, wait, devices }: DoctorOptions): Check[] {
  const api = (): Promise<ApiClient> => apiOf(target);
  const status = async (): Promise<Status> => (await api()).call('GET', '/status');
  const ifLive = (check: Check): Check[] => (live ? [check] : []);
  return [
    ['API key', () => status().then(() => ok('the API accepts it'))],
    ['App secret', () => appSecret(target)],
    ['Verify token', () => verifyToken(target)],
    ...ifLive(['Pipeline', async () => checkPipeline(await api(), target, wait)]),
    ['Web Push', async () => checkWebPush(target, await api())],
    ['FCM', async () => checkFcm(target, await status())],
    ['APNs', async () => checkApns(target, await status())],
    ['Meta', async () => meta(target, await api(), await status())],
    ...ifLive(['Tokens', async () => checkTokens(await api())]),
    ['Queues', async () => queues(await status())],
    [
      'Unreadable',
      async () =>
        (await anyOf(await api(), '/unreadable'))
          ? note('some callbacks could not be read', 'See "graphpush unreadable".')
          : ok('none'),
    ],
    [
      'Devices',
      async () =>
        (await anyOf(await api(), '/devices'))
          ? ok('some are registered')
          : note('none is registered', '"graphpush pair <topic>" adds a browser.'),
    ],
    ['Spellings', async () => checkSpellings(await api(), devices)],
  ];
}

async function account({ region }: DoctorOptions, target?: Target): Promise<Finding[]> {
  const { checkAccount } = await import('./account.ts');
  return checkAccount(awsOptions(loadEnvironment(), region), target);
}

async function run(options: DoctorOptions): Promise<void> {
  if (options.account) {
    warnAboutSettings();
    return runChecks(options, [['AWS account', () => account(options)]]);
  }
  const target = await findTarget(options).catch(asUserError);
  if (options.stack === undefined) {
    if (!(target instanceof UserError))
      return runChecks(options, [['Settings', settings], ...checksOf(target, options)]);
    warnAboutSettings();
    throw new UserError(`${target.message} Before a first deploy, use --account.`);
  }
  const deployed = target instanceof UserError ? undefined : target;
  await runChecks(options, [
    // Someone who operates a stack may lack the right to read the account's quota, so a refusal is only a note.
    ['AWS account', () => account(options, deployed).catch((error) => note(asUserError(error).message))],
    ['Settings', settings],
    ...(deployed ? checksOf(deployed, options) : [['Stack', () => Promise.reject(target)] satisfies Check]),
  ]);
}

export const doctor = targeted('doctor')
  .description("check the settings, the secrets, the push credentials, Meta's subscriptions and the queues")
  .option('--live', 'also follow a callback through the pipeline, and ask Meta about each token')
  .option('--wait <seconds>', 'how long --live waits for its callback', numberFrom(1, 900), 60)
  .option('--devices <number>', "how many devices' subscriptions to check, the newest first", numberFrom(0, 1e7), 500)
  .addOption(
    new Option('--account', "only say what the AWS account's quota allows, as before a first deploy").conflicts([
      'live',
      'stack',
    ]),
  )
  .addHelpText('after', examples('doctor', 'doctor --account', 'doctor --live --stack GraphPush'))
  .action(run);
