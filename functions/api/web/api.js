/**
 * What the API answers, by the name of its schema.
 * @template {keyof typeof import('../schemas/responses.ts')} Name
 * @typedef {import('zod').output<(typeof import('../schemas/responses.ts'))[Name]>} Reply
 */

/** @template T @typedef {{ data: T[], next: string | null }} List */

const TOKEN = 'graphpush-session';

/** The console's session. It ends with the tab, and emits `end` when the API refuses it. */
export const session = Object.assign(new EventTarget(), {
  token: () => sessionStorage.getItem(TOKEN),
  /** @param {string} token */
  start: (token) => sessionStorage.setItem(TOKEN, token),
  end() {
    sessionStorage.removeItem(TOKEN);
    session.dispatchEvent(new Event('end'));
  },
});

/**
 * The address is relative, so the pages also work behind a path. A refusal throws, in the API's own words.
 * @template [T=unknown]
 * @param {string} method
 * @param {string} path After `/v1`.
 * @param {unknown} [json]
 * @returns {Promise<T>}
 */
export async function call(method, path, json, token = session.token()) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(`v1${path}`, { method, headers, body: JSON.stringify(json) }).catch(() => {
    throw new Error('graphpush cannot be reached. Check the connection, and that it is running.');
  });
  const body = await response.json().catch(() => undefined);
  if (response.ok) return body;
  if (response.status === 401 && token && token === session.token()) session.end();
  throw new Error(body?.detail ?? `The request failed with ${response.status}.`);
}

/** A template tag that makes each value one segment. @type {(parts: TemplateStringsArray, ...values: string[]) => string} */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));
