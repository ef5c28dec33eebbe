import type * as z from 'zod';
import type * as responses from '../functions/api/schemas/responses.ts';
import type { ApiClient } from '../local/api-client.ts';
import { postCallback } from '../local/post-callback.ts';
import { systemClock as clock } from '../shared/messaging/clock.ts';
import { createApns } from '../shared/push/apns.ts';
import type { Channel, Registration } from '../shared/push/channel.ts';
import { createFcm } from '../shared/push/fcm.ts';
import { APNS_VARIABLE, FCM_VARIABLE } from '../shared/settings/push-credentials.ts';
import { SECRET_VARIABLES } from '../shared/settings/secrets.ts';
import { examples } from './arguments.ts';
import { echoesChallenge } from './check.ts';
import { type Check, type Finding, note, ok, problem, runChecks } from './findings.ts';
import { apiOf, findTarget, type Target, type TargetOptions, targeted } from './target.ts';

type Status = z.output<typeof responses.status>;

const LONG_QUEUE = 1000;

async function appSecret({ secrets, callbackUrl, howToSet }: Target): Promise<Finding> {
  const [secret] = (await secrets('meta')).appSecrets ?? [];
  const fix = howToSet(SECRET_VARIABLES.appSecrets);
  if (!secret) return problem('there is none', fix);
  const { status } = await postCallback(callbackUrl, '{"object":"page","entry":[]}', secret);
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

/** A push to a token that no device has. If the service blames the token, it has accepted the credentials. */
async function probe(channel: Channel, registration: Registration, fix: string): Promise<Finding> {
  const push = {
    batchId: 'doctor',
    topic: 'doctor:0',
    count: 1,
    title: 'graphpush',
    body: 'doctor',
    priority: 'normal',
    expiresAt: clock.now() + 60_000,
  } as const;
  const outcome = await channel.send(registration, push, clock.now() + 15_000).finally(() => channel.close());
  if (outcome.status === 'sent' || outcome.status === 'gone') return ok('it accepts the credentials');
  return problem(outcome.reason, outcome.status === 'retry' ? "Check this machine's connection, and try again." : fix);
}

async function provider(name: 'fcm' | 'apns', target: Target, { simulated, settings }: Status): Promise<Finding> {
  const variable = name === 'fcm' ? FCM_VARIABLE : APNS_VARIABLE;
  if (simulated.includes(name)) return note('simulated', `For real devices, set ${variable}.`);
  const [{ fcm, apns }, token, fix] = [await target.secrets('push'), '0'.repeat(64), target.howToSet(variable)];
  if (name === 'fcm' && fcm)
    return probe(createFcm({ credentials: fcm, origin: settings.fcmOrigin, clock }), { channel: name, token }, fix);
  if (name === 'fcm' || !apns) return note('not set up, so its devices get nothing', fix);
  return probe(
    createApns({ credentials: apns, origin: settings.apnsOrigin, clock }),
    { channel: name, token, environment: 'production' },
    fix,
  );
}

async function subscriptions(target: Target, api: ApiClient, { simulated }: Status): Promise<Finding> {
  if (simulated.includes('meta')) return note('simulated', `For your own app, set ${SECRET_VARIABLES.appId}.`);
  if (!simulated.includes('webpush') && !(await target.secrets('meta')).appId)
    return note('not checked', target.howToSet(SECRET_VARIABLES.appId));
  const all = await api.list<z.output<typeof responses.metaSubscription>>('/meta/subscriptions');
  const broken = all
    .filter(({ status }) => status !== 'active')
    .map(({ target, status, error }) => `${target} is ${status}${error ? ` (${error})` : ''}`);
  if (broken.length > 0) return problem(broken.join('; '), 'Run "graphpush meta subscribe" for it again.');
  const here = all.filter(({ callbackUrl, watched }) => watched || callbackUrl === target.callbackUrl);
  if (here.length === 0)
    return problem(
      'Meta sends nothing to this callback URL',
      'Run "graphpush meta subscribe page --fields feed", or another object.',
    );
  return ok(here.map(({ target }) => target).join(', '));
}

function queues({ queues }: Status): Finding {
  const dead = queues
    .filter(({ deadLetters }) => deadLetters > 0)
    .map(({ name, deadLetters }) => `${name} has ${deadLetters} dead letters`);
  if (dead.length > 0)
    return problem(dead.join('; '), '"graphpush dead-letters" has the reasons. Mend the cause, then redrive them.');
  const detail = `waiting: ${queues.map(({ name, waiting }) => `${name} ${waiting}`).join(', ')}`;
  return queues.some(({ waiting }) => waiting > LONG_QUEUE)
    ? problem(detail, 'Look for errors in the log, or raise maxConcurrency.')
    : ok(detail);
}

async function anyOf(api: ApiClient, path: string): Promise<boolean> {
  return (await api.call<{ data: unknown[] }>('GET', `${path}?limit=1`)).data.length > 0;
}

function checksOf(target: Target): Check[] {
  const api = (): Promise<ApiClient> => apiOf(target);
  const status = async (): Promise<Status> => (await api()).call('GET', '/status');
  return [
    ['API key', () => status().then(() => ok('the API accepts it'))],
    ['App secret', () => appSecret(target)],
    ['Verify token', () => verifyToken(target)],
    ['Web Push', async () => (await api()).call('GET', '/webpush/key').then(() => ok('it has its keys'))],
    ['FCM', async () => provider('fcm', target, await status())],
    ['APNs', async () => provider('apns', target, await status())],
    ['Meta', async () => subscriptions(target, await api(), await status())],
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
  ];
}

export const doctor = targeted('doctor')
  .description("check the secrets, the push credentials, Meta's subscriptions and the queues")
  .addHelpText('after', examples('doctor', 'doctor --stack GraphPush'))
  .action(async (options: TargetOptions) => runChecks(options, checksOf(await findTarget(options))));
