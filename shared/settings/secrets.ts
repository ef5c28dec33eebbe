import type { VapidKeys } from '../push/vapid.ts';

/** Secrets come in three groups, so that each function can read only its own. Any value may be missing. */
export interface Secrets {
  meta: { appSecrets?: string[]; verifyToken?: string };
  api: { apiKey?: string; vapidPublicKey?: string };
  push: { vapid?: VapidKeys };
}

export type SecretSource = <Group extends keyof Secrets>(group: Group) => Promise<Secrets[Group]>;
