import type { Command } from 'commander';
import { postCallback } from '../../local/post-callback.ts';
import { asNoAnswer, NoAnswerError } from '../../local/reach.ts';
import { SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { counted } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { answerTo, complaintOf } from './answer.ts';
import { toUrl } from './arguments.ts';
import { print, when } from './output.ts';
import { signingSecret } from './receiver.ts';
import type { StoredCallback } from './stored-callbacks.ts';
import { type Target, type TargetOptions, targeted } from './target.ts';
import { toSubscribable } from './topics.ts';

export interface ForwardOptions extends TargetOptions {
  forwardTo?: string;
  url?: string;
  topic?: string;
}

export const REBUILT =
  "The bodies are rebuilt from the stored changes and signed anew: the values are Meta's, but the bytes are not.";

/** A command that sends stored callbacks to a receiver. */
export function forwarding(name: string): Command {
  return targeted(name)
    .option('--forward-to <url>', "your receiver's callback URL", toUrl)
    .option('--url <url>', 'the same, as trigger and send call it', toUrl)
    .option('--topic <topic>', "only this topic's changes, or those of a wildcard such as 'page:*'", toSubscribable)
    .addHelpText(
      'after',
      `\n${REBUILT}\nIt signs with ${SECRET_VARIABLES.appSecrets} if that is set, and else with graphpush's own app secret.`,
    );
}

export function receiverOf({ forwardTo, url = forwardTo }: ForwardOptions, { callbackUrl }: Target): string {
  if (!url) throw new UserError('Name your receiver, as in --forward-to http://localhost:3000/webhook.');
  const normal = (text: string): string => text.replace('//localhost', '//127.0.0.1').replace(/\/?(\?.*)?$/, '');
  if (normal(url) === normal(callbackUrl))
    throw new UserError(
      'That is the callback URL of the graphpush that the callbacks come from. Name your own receiver.',
    );
  return url;
}

/** Describes a callback in a line. */
export function describeCallback({ id, changes, bytes }: StoredCallback): string {
  const topics = [...new Set(changes.map(({ topic }) => topic))];
  const what = counted(changes.length, 'change');
  if (bytes === 'original') return `${id}  unreadable, with its original bytes`;
  return `${id}  ${what} of ${topics.slice(0, 3).join(', ')}${topics.length > 3 ? ' and others' : ''}`;
}

/** Posts a callback, prints the answer, and resolves to whether that was a 200. It throws if it cannot connect. */
export async function createForwarder(
  url: string,
  options: ForwardOptions,
  target: Target,
): Promise<(callback: StoredCallback) => Promise<boolean>> {
  const appSecret = await signingSecret(async () => target);

  return async (callback) => {
    const { id, receivedAt, changes, bytes } = callback;
    const answer = await answerTo(() => postCallback(url, callback.body, appSecret), [appSecret]).catch(asNoAnswer);
    const about = { callbackId: id, receivedAt, changes: changes.length, bytes };
    const line = (status: unknown): string => `${when(Date.now())}  ${status}  ${describeCallback(callback)}`;
    if (answer instanceof NoAnswerError) {
      print(options, { ...about, problem: answer.message }, [line('---'), `    ${answer.message}`]);
      return false;
    }
    const { status, ms, body } = answer;
    const isRight = status === 200;
    print(options, { ...about, status, ms, body: isRight ? undefined : body }, [
      `${line(status)}  ${ms} ms`,
      ...(isRight ? [] : [`    ${complaintOf(answer, 1000)}`]),
    ]);
    return isRight;
  };
}
