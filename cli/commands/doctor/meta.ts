// What Meta says of the app's subscriptions and tokens.

import type * as z from 'zod';
import type * as responses from '../../../functions/api/schemas/responses.ts';
import type { ApiClient } from '../../../local/api-client.ts';
import type { MetaSubscription as Subscription } from '../../../local/replies.ts';
import { isTopic, objectOf } from '../../../shared/callbacks/change.ts';
import { isClean } from '../../../shared/input/reading.ts';
import { readTopic } from '../../../shared/input/topic.ts';
import { type Finding, note, ok, problem } from '../../common/findings.ts';
import { shellWord, when } from '../../common/output.ts';

export type TokenReport = z.output<typeof responses.metaToken>;

/** Meta sends callbacks of these objects only if both the app and the account are subscribed. */
const TWO_SIDED = ['page', 'whatsapp_business_account'];

export const PUBLISH = note(
  'Meta does not tell whether the app is published',
  "Until it is, Meta sends only the dashboard's tests, even for its admins. See Publish in the app's dashboard. Instagram and Threads may also need Advanced Access.",
);

function subscribeCommand(target: string, fields: string[]): string {
  const needsFields = !target.startsWith('whatsapp_business_account:');
  return `"graphpush meta subscribe ${target}${needsFields ? ` --fields ${fields.join() || '…'}` : ''}"`;
}

function checkOne(one: Subscription, all: Subscription[], ownUrl: string): Finding | undefined {
  const { target, status, error, fields, callbackUrl } = one;
  const fieldsOf = (name: string): string[] | undefined => all.find((other) => other.target === name)?.fields;
  if (status === 'unknown') return problem(`${target} could not be checked`, error);
  if (status !== 'active') return problem(`${target} is ${status}`, `Run ${subscribeCommand(target, fields)} again.`);
  if (target.startsWith('instagram:') && !fieldsOf('instagram')) {
    const fix = `Unless the dashboard has one under "Configure webhooks", run ${subscribeCommand('instagram', fields)}.`;
    return note(`${target} is subscribed, but Meta lists no subscription of the app to instagram`, fix);
  }
  if (one.unconfirmed)
    return note(`Meta does not tell whether ${target} is subscribed, so it is subscribed again every 15 minutes`);
  if (one.moved)
    return problem(
      `Meta now sends ${target} to ${callbackUrl}`,
      `To take it back, run "graphpush meta subscribe ${target} --take-over".`,
    );

  if (!isTopic(target)) {
    if (callbackUrl !== ownUrl) {
      const fix = `Unless that leads here, as a tunnel does, run "graphpush meta subscribe ${target} --take-over".`;
      return note(`Meta sends ${target} to ${callbackUrl}, and this is ${ownUrl}`, fix);
    }
    if (!TWO_SIDED.includes(target) || all.some((other) => other.target.startsWith(`${target}:`))) return undefined;
    const fix = `Unless that was done elsewhere, run ${subscribeCommand(`${target}:<id>`, fields)}.`;
    return note(`the app is subscribed to ${target}, but no account was subscribed from here`, fix);
  }
  const object = objectOf(target);
  // A Page may be subscribed only for its Instagram account.
  if (!TWO_SIDED.includes(object) || (object === 'page' && !fieldsOf('page') && fieldsOf('instagram')))
    return undefined;
  const missing = fields.filter((field) => !fieldsOf(object)?.includes(field));
  if (fieldsOf(object) && missing.length === 0) return undefined;
  return problem(
    `${target} is subscribed, but the app is not to ${missing.join(', ') || object}`,
    `Meta sends only what both have. Run ${subscribeCommand(object, object === 'page' ? missing : ['messages'])}.`,
  );
}

/** Checks the subscriptions at Meta. If there is none, `ifNone` makes that a note or a problem. */
export async function checkSubscriptions(
  api: ApiClient,
  callbackUrl: string,
  ifNone: typeof problem,
): Promise<Finding[]> {
  const all = await api.list<Subscription>('/meta/subscriptions');
  const here = all.filter((one) => one.watched || one.callbackUrl === callbackUrl);
  if (here.length === 0) {
    const fix =
      'Run "graphpush meta subscribe page --fields feed", or another object. Meta may not list those of Threads.';
    return [ifNone('Meta lists no subscription that sends to this callback URL', fix)];
  }
  const findings = here.map((one) => checkOne(one, all, callbackUrl));
  const fine = here.filter((_one, at) => !findings[at]).map(({ target }) => target);
  return [...(fine.length > 0 ? [ok(fine.join(', '))] : []), ...findings.flatMap((finding) => finding ?? [])];
}

/** What is wrong with one token, or will be. */
export function findingsOf({ topic, from, status, problems, expiresAt, dataAccessExpiresAt }: TokenReport): Finding[] {
  // A user's own token expires after 60 days while their Pages' tokens go on working, so its end is only a note.
  const isExpected = status === 'unknown' || (from === 'login' && objectOf(topic) === 'user');
  const findings = problems.map(({ detail, fix }) => (isExpected ? note : problem)(`${topic}: ${detail}`, fix));
  if (from === 'login') return findings;
  if (!isClean(topic, readTopic)) {
    const fix = `Store it again under the topic as Meta spells it, then: graphpush meta token ${shellWord(topic)} --remove`;
    findings.push(problem(`${JSON.stringify(topic)}: No callback has this topic, so its token fetches nothing`, fix));
  }
  if (dataAccessExpiresAt) {
    const fix = 'Authorize the app again by then, and store the new token.';
    findings.push(note(`${topic}: Its access to leads and Instagram lasts until ${when(dataAccessExpiresAt)}`, fix));
  }
  if (expiresAt) {
    const fix =
      "Replace it by then. A Page's token that was made from a long-lived one does not expire, nor does a system user's with the expiry Never.";
    findings.push(note(`${topic}: It expires at ${when(expiresAt)}`, fix));
  }
  return findings;
}

export async function checkTokens(api: ApiClient): Promise<Finding[]> {
  const reports = await api.list<TokenReport>('/meta/tokens');
  if (reports.length === 0)
    return [note('none is stored, so leads come without their answers', '"graphpush meta token <topic>" stores one.')];
  const fine = reports.filter(({ status }) => status === 'ok').length;
  return [...(fine > 0 ? [ok(`Meta accepts ${fine} of ${reports.length}`)] : []), ...reports.flatMap(findingsOf)];
}
