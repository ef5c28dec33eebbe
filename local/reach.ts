import { asObject } from '../shared/json.ts';
import { printable } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';

const TIMEOUT_SECONDS = 35;
const DROPPED = ['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET'];

/** The server took the connection, so it is running, and the request itself may be why it gave no answer. */
export class NoAnswerError extends UserError {}

/** `fetch` that follows no redirect, gives up in time, and says in one line why nothing answered. */
export async function reach(url: string, init: RequestInit = {}): Promise<Response> {
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    return await fetch(url, { ...init, redirect: 'manual', signal });
  } catch (error) {
    const { code, message } = asObject(asObject(error).cause);
    const origin = printable(URL.parse(url)?.origin ?? url);
    if (signal.aborted) throw new NoAnswerError(`${origin} gave no answer in ${TIMEOUT_SECONDS} s.`);
    const cause = printable(String(code ?? message ?? 'the connection failed'));
    if (DROPPED.includes(cause)) throw new NoAnswerError(`${origin} closed the connection without an answer.`);
    const advice = cause === 'ERR_SSL_WRONG_VERSION_NUMBER' ? 'Does it speak only http://?' : 'Is it running?';
    throw new UserError(`Cannot reach ${origin} (${cause}). ${advice}`);
  }
}

/** For use in a `catch`: returns a `NoAnswerError` as a value, and throws any other error again. */
export function asNoAnswer(error: unknown): NoAnswerError {
  if (error instanceof NoAnswerError) return error;
  throw error;
}
