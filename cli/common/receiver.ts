import type { Command } from 'commander';
import { postCallback } from '../../local/post-callback.ts';
import { toParts } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import { DASHBOARD_TOPIC, splitCallback } from '../../shared/callbacks/callback.ts';
import type { Change } from '../../shared/callbacks/change.ts';
import { chunksOf } from '../../shared/chunks.ts';
import { asObject, asText, parseJson } from '../../shared/json.ts';
import { readSecrets, SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { counted, cutText, printable } from '../../shared/text.ts';
import { asUserError, UserError } from '../../shared/user-error.ts';
import { answerTo, complaintOf } from './answer.ts';
import { toUrl } from './arguments.ts';
import { loadEnvironment } from './environment.ts';
import { print, progress } from './output.ts';
import { connect, findTarget, type Target, type TargetOptions, targeted } from './target.ts';
import { remarkOn } from './topics.ts';

const IDS_AT_ONCE = 1000;

export interface ReceiverOptions extends TargetOptions {
  url?: string;
}

/** A command that posts callbacks: to graphpush, or with `--url` to any receiver. */
export function posting(name: string): Command {
  return targeted(name).option(
    '--url <url>',
    `any webhook receiver instead, signed with ${SECRET_VARIABLES.appSecrets}`,
    toUrl,
  );
}

export function appSecretFromEnvironment(): string {
  const [appSecret] = readSecrets(loadEnvironment()).appSecrets ?? [];
  if (!appSecret)
    throw new UserError(
      `Set ${SECRET_VARIABLES.appSecrets}, here or in .env, to the app secret that the receiver checks.`,
    );
  return appSecret;
}

async function appSecretOf(target: Target): Promise<string> {
  const [appSecret] = (await target.secrets('meta')).appSecrets ?? [];
  if (!appSecret) throw new UserError(`The app secret is not known. ${target.howToSet(SECRET_VARIABLES.appSecrets)}`);
  return appSecret;
}

/** The app secret for a receiver of the user's: the one that is set, or else that of their graphpush. */
export async function signingSecret(findOwn: () => Promise<Target>): Promise<string> {
  return readSecrets(loadEnvironment()).appSecrets?.[0] ?? appSecretOf(await findOwn());
}

async function findReceiver(options: ReceiverOptions): Promise<{ url: string; appSecret: string }> {
  if (options.url) return { url: options.url, appSecret: appSecretFromEnvironment() };
  const target = await findTarget(options);
  return { url: target.callbackUrl, appSecret: await appSecretOf(target) };
}

export function readCallback(body: string): { changes: Change[]; problems: string[] } {
  const { topics, problems } = splitCallback(Buffer.from(body));
  return { changes: toParts(topics, Date.now()).flatMap(changesOf), problems };
}

/**
 * The ids of a callback's changes that graphpush already has. There are none for another receiver, or if the API
 * cannot be asked, since sending needs only the app secret.
 */
export async function findRepeats(options: ReceiverOptions, body: string): Promise<Set<string>> {
  const ids = options.url ? [] : readCallback(body).changes.map(({ id }) => id);
  const repeats: string[] = [];
  try {
    for (const chunk of chunksOf(ids, IDS_AT_ONCE)) {
      const api = await connect(options);
      repeats.push(...(await api.call<{ ids: string[] }>('POST', '/repeats', { ids: chunk })).ids);
    }
  } catch (error) {
    asUserError(error);
  }
  return new Set(repeats);
}

function summaryOf(changes: number, repeats: number, topics: string[], url: string): string[] {
  const what = `${counted(changes, 'change')}${changes > 0 ? ` of ${topics.join(', ')}` : ''}`;
  if (repeats === 0) return [`Sent ${what} to ${url}`];
  const advice = 'A change counts once. To send a new one, give it another id and time, or use "graphpush trigger".';
  if (repeats === changes) return [`Nothing is new, so nothing is pushed: ${url} already has the ${what}.`, advice];
  return [`Sent ${what} to ${url}, which already has ${repeats} of them.`, advice];
}

/** Posts the bodies one after another, and stops at the first that is not answered with a 200. */
export async function postAll(
  options: ReceiverOptions,
  count: number,
  bodyAt: (index: number) => string,
  repeats = new Set<string>(),
): Promise<void> {
  const { url: address, appSecret } = await findReceiver(options);
  const url = address.replace(/\?.*/s, '');
  const sent = {
    url: address,
    callbacks: count,
    changes: 0,
    repeats: 0,
    topics: new Set<string>(),
    problems: [] as string[],
    changeId: undefined as string | undefined,
  };
  for (let index = 0; index < count; index++) {
    progress(`Sending callback ${index + 1} of ${count}`);
    const body = bodyAt(index);
    const response = await answerTo(() => postCallback(address, body, appSecret), [appSecret]).finally(() =>
      progress(''),
    );
    if (response.status !== 200) {
      const hint = response.status === 401 ? ` (Is ${SECRET_VARIABLES.appSecrets} the secret that it has?)` : '';
      const said = asText(asObject(parseJson(response.body)).detail) ?? complaintOf(response, 300);
      throw new UserError(
        printable(
          `${url} answered callback ${index + 1} of ${count} with ${response.status}: ${cutText(said, 300)}${hint}`,
        ),
      );
    }
    const { changes, problems } = readCallback(body);
    for (const change of changes) {
      sent.changes++;
      if (repeats.has(change.id)) sent.repeats++;
      sent.topics.add(change.topic);
      if (!change.test) sent.changeId = change.id;
    }
    sent.problems.push(...problems);
  }

  for (const topic of sent.topics) remarkOn(topic);
  const where = options.stack ? ` --stack ${options.stack}` : '';
  print(options, { ...sent, topics: [...sent.topics] }, [
    ...summaryOf(sent.changes, sent.repeats, [...sent.topics], url),
    ...(sent.topics.has(DASHBOARD_TOPIC) && !options.url
      ? [
          `A sample from Meta's dashboard names no Page or account, so only devices that are subscribed to ${DASHBOARD_TOPIC} get it.`,
        ]
      : []),
    ...sent.problems.map((problem) => `Unreadable: ${problem}`),
    ...(sent.changeId && !options.url ? [`To follow it: graphpush trace ${sent.changeId}${where}`] : []),
  ]);
  if (sent.problems.length > 0 && !options.url) process.exitCode = 1;
}
