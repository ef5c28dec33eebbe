import { asObject } from '../shared/json.ts';
import { printable } from '../shared/text.ts';
import { UserError } from '../shared/user-error.ts';

const TIMEOUT_SECONDS = 35;

/** `fetch` that follows no redirect, gives up in time, and says in one line why nothing answered. */
export async function reach(url: string, init: RequestInit = {}): Promise<Response> {
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    return await fetch(url, { ...init, redirect: 'manual', signal });
  } catch (error) {
    const { code, message } = asObject(asObject(error).cause);
    const cause = signal.aborted ? `no answer in ${TIMEOUT_SECONDS} s` : (code ?? message ?? 'the connection failed');
    throw new UserError(printable(`Cannot reach ${URL.parse(url)?.origin ?? url} (${cause}). Is it running?`));
  }
}
