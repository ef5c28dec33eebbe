// Whether the push services take the credentials. Nothing here can reach a device.

import type { ApiClient } from '../../../local/api-client.ts';
import type { Status } from '../../../local/replies.ts';
import { systemClock as clock } from '../../../shared/messaging/clock.ts';
import { createApns } from '../../../shared/push/apns.ts';
import type { Channel, Destination } from '../../../shared/push/channel.ts';
import { createFcm } from '../../../shared/push/fcm.ts';
import { isVapidKeys } from '../../../shared/push/vapid.ts';
import { APNS_VARIABLE, FCM_VARIABLE } from '../../../shared/settings/push-credentials.ts';
import { type Finding, note, ok, problem } from '../../common/findings.ts';
import type { Target } from '../../common/target.ts';

/** A token that no device has, so that the check reaches nobody. */
const token = '0'.repeat(64);
const NOT_SET_UP = 'not set up, so its devices get nothing';

/** If the service takes the push or blames its token, it has accepted the credentials. */
async function tryPush(channel: Channel, registration: Destination, fix: string): Promise<Finding> {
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

export async function checkFcm({ secrets, howToSet }: Target, { simulated, settings }: Status): Promise<Finding> {
  if (simulated.includes('fcm')) return note('simulated', `For real devices, set ${FCM_VARIABLE}.`);
  const { fcm: credentials } = await secrets('push');
  if (!credentials) return note(NOT_SET_UP, howToSet(FCM_VARIABLE));
  const channel = createFcm({ credentials, origin: settings.fcmOrigin, validateOnly: true, clock });
  return tryPush(channel, { channel: 'fcm', token }, howToSet(FCM_VARIABLE));
}

/** Apple's keys can be made for only one of its two environments. */
export async function checkApns({ secrets, howToSet }: Target, { simulated, settings }: Status): Promise<Finding> {
  if (simulated.includes('apns')) return note('simulated', `For real devices, set ${APNS_VARIABLE}.`);
  const { apns: credentials } = await secrets('push');
  const fix = howToSet(APNS_VARIABLE);
  if (!credentials) return note(NOT_SET_UP, fix);
  const tryIn = (environment: 'production' | 'sandbox'): Promise<Finding> =>
    tryPush(
      createApns({ credentials, origin: settings.apnsOrigin, clock }),
      { channel: 'apns', token, environment },
      fix,
    );
  const production = await tryIn('production');
  const sandbox = await tryIn('sandbox');
  if (production.status === sandbox.status) return production;
  if (production.status === 'ok')
    return note(`only production accepts the key; for the sandbox, ${sandbox.detail}`, sandbox.fix);
  return problem(`only the sandbox accepts the key; for production, ${production.detail}`, production.fix);
}

/** Browsers' push services have no account to sign in to, so this checks the keys against each other. */
export async function checkWebPush({ secrets }: Target, api: ApiClient): Promise<Finding> {
  const { publicKey } = await api.call<{ publicKey: string }>('GET', '/webpush/key');
  const { vapid } = await secrets('push');
  if (!vapid) return ok('it has its keys');
  if (!isVapidKeys(vapid))
    return problem('the stored keys are not a pair', 'Restore the last version of the push secret in Secrets Manager.');
  if (vapid.publicKey === publicKey) return ok('browsers get the key that pushes are signed with');
  return problem('browsers get another key than pushes are signed with', 'Run "graphpush setup", and pair them again.');
}
