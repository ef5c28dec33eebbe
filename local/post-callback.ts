import { signCallback } from '../shared/callbacks/signature.ts';
import { reach } from './reach.ts';

type Body = string | Uint8Array<ArrayBuffer>;

/** The headers with which Meta posts a body. Older libraries read only the SHA-1 signature. */
export function headersFor(body: Body, appSecret: string): Record<string, string> {
  return {
    'content-type': 'application/json',
    'x-hub-signature-256': signCallback(body, appSecret),
    'x-hub-signature': signCallback(body, appSecret, 'sha1'),
  };
}

/** Signs a body and posts it to a callback URL, as Meta does. */
export function postCallback(
  url: string,
  body: Body,
  appSecret: string,
  more: Record<string, string> = {},
): Promise<Response> {
  return reach(url, { method: 'POST', body, headers: { ...headersFor(body, appSecret), ...more } });
}
