// The console's session. Its token is kept in the tab's own storage, so it ends with the tab.
import { GraphPushError } from '../../client/index.ts';
import { request } from '../common/request.ts';
import type { Bodies, Reply } from '../common/schemas.ts';

const TOKEN = 'graphpush-session';

/** Emits `end` when the user signs out, or the API refuses the token. */
export const sessionEvents = new EventTarget();

export const isSignedIn = (): boolean => sessionStorage.getItem(TOKEN) !== null;

export async function signInWithCode(code: string): Promise<void> {
  const body: Bodies['code'] = { code };
  const { token }: Reply<'session'> = await (await request('POST', '/console/sessions', { body })).json();
  sessionStorage.setItem(TOKEN, token);
}

/** The API key is traded for a session at once, and is not kept. */
export async function signInWithKey(key: string): Promise<void> {
  const { url }: Reply<'link'> = await (await request('POST', '/console/links', { token: key })).json();
  await signInWithCode(url.split('#code=')[1] ?? '');
}

export function signOut(): void {
  sessionStorage.removeItem(TOKEN);
  sessionEvents.dispatchEvent(new Event('end'));
}

/** A request with the session's token. A late refusal of an earlier session's token does not end the present one. */
export async function signedRequest(method: string, path: string, body?: object): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN) ?? undefined;
  try {
    return await request(method, path, { body, token });
  } catch (error) {
    if (error instanceof GraphPushError && error.status === 401 && token === sessionStorage.getItem(TOKEN)) signOut();
    throw error;
  }
}
