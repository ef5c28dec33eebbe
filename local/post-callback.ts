import { signCallback } from '../shared/callbacks/signature.ts';
import { reach } from './reach.ts';

/** Signs a body and posts it to a callback URL, as Meta does. */
export function postCallback(
  url: string,
  body: string | Uint8Array<ArrayBuffer>,
  appSecret: string,
): Promise<Response> {
  const headers = { 'content-type': 'application/json', 'x-hub-signature-256': signCallback(body, appSecret) };
  return reach(url, { method: 'POST', body, headers });
}
