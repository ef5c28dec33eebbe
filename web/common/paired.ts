// What a paired browser keeps. It is in the Cache API, which the pages and the service worker can all read.
import { type Client, createClient } from '../../client/index.ts';
import { reach, request } from './request.ts';
import type { Bodies, Reply } from './schemas.ts';

export interface Pairing extends Pick<Reply<'paired'>, 'deviceId' | 'secret' | 'inbox'> {
  /** The codes of the links that have paired it. A Home Screen app starts with the first one in its address. */
  codes: string[];
}

/** The service worker tells the open pages of each push on this channel. */
export const PUSH_CHANNEL = 'graphpush-pushes';

const CACHE = 'graphpush';
const KEY = 'pairing';

export async function loadPairing(): Promise<Pairing | undefined> {
  // A page that is not HTTPS has no caches, and a private window may refuse them.
  const stored = await globalThis.caches?.match(KEY, { cacheName: CACHE }).catch(() => undefined);
  return stored?.json();
}

export async function savePairing(pairing: Pairing): Promise<void> {
  await (await caches.open(CACHE)).put(KEY, new Response(JSON.stringify(pairing)));
}

export async function forgetPairing(): Promise<void> {
  await (await caches.open(CACHE)).delete(KEY);
}

/** A client whose tokens come from the pairing's secret. Once the device is deleted, its calls fail with a 401. */
export function clientFor({ deviceId, secret }: Pairing): Client {
  const body: Bodies['pairedDevice'] = { deviceId, secret };
  return createClient({
    url: '.',
    fetch: reach,
    getToken: async () => (await (await request('POST', '/pairings/tokens', { body })).json()).deviceToken,
  });
}
