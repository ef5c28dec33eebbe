import type { Command } from 'commander';
import { postCallback } from '../../local/post-callback.ts';
import { toParts } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import { splitCallback } from '../../shared/callbacks/callback.ts';
import { asObject, asText, parseJson } from '../../shared/json.ts';
import { readSecrets, SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { cutText, printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { toUrl } from './arguments.ts';
import { loadEnvironment } from './environment.ts';
import { remarkOnObject } from './objects.ts';
import { print, progress } from './output.ts';
import { findTarget, type TargetOptions, targeted } from './target.ts';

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

async function findReceiver(options: ReceiverOptions): Promise<{ url: string; appSecret: string }> {
  if (options.url) return { url: options.url, appSecret: appSecretFromEnvironment() };
  const target = await findTarget(options);
  const [appSecret] = (await target.secrets('meta')).appSecrets ?? [];
  if (!appSecret) throw new UserError(`The app secret is not known. ${target.howToSet(SECRET_VARIABLES.appSecrets)}`);
  return { url: target.callbackUrl, appSecret };
}

/** Posts the bodies one after another, and stops at the first that is not answered with a 200. */
export async function postAll(
  options: ReceiverOptions,
  count: number,
  bodyAt: (index: number) => string,
): Promise<void> {
  const { url, appSecret } = await findReceiver(options);
  const sent = {
    url,
    callbacks: count,
    changes: 0,
    topics: new Set<string>(),
    problems: [] as string[],
    changeId: undefined as string | undefined,
  };
  for (let index = 0; index < count; index++) {
    progress(`Sending callback ${index + 1} of ${count}`);
    const body = bodyAt(index);
    const response = await postCallback(url, body, appSecret).finally(() => progress(''));
    const answer = await response.text();
    if (response.status !== 200) {
      const hint = response.status === 401 ? ` Check that ${SECRET_VARIABLES.appSecrets} is the one that it has.` : '';
      const said = asText(asObject(parseJson(answer)).detail) ?? answer;
      throw new UserError(
        printable(
          `${url} answered callback ${index + 1} of ${count} with ${response.status}: ${cutText(said, 300)}${hint}`,
        ),
      );
    }
    const { topics, problems } = splitCallback(Buffer.from(body));
    for (const change of toParts(topics, Date.now()).flatMap(changesOf)) {
      sent.changes++;
      sent.topics.add(change.topic);
      if (!change.test) sent.changeId = change.id;
    }
    sent.problems.push(...problems);
  }

  for (const topic of sent.topics) remarkOnObject(topic);
  const where = options.stack ? ` --stack ${options.stack}` : '';
  print(options, { ...sent, topics: [...sent.topics] }, [
    `Sent ${sent.changes} ${sent.changes === 1 ? 'change' : 'changes'} ${sent.changes > 0 ? `of ${[...sent.topics].join(', ')} ` : ''}to ${url}`,
    ...sent.problems.map((problem) => `Unreadable: ${problem}`),
    ...(sent.changeId && !options.url ? [`To follow it: graphpush trace ${sent.changeId}${where}`] : []),
  ]);
  if (sent.problems.length > 0 && !options.url) process.exitCode = 1;
}
