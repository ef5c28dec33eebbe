import type { Context } from 'hono';
import { matchesSecret } from '../../shared/callbacks/signature.ts';
import { cleanOf } from '../../shared/input/reading.ts';
import { readTopic } from '../../shared/input/topic.ts';
import { fingerprint } from '../../shared/json.ts';
import type { SecretSource } from '../../shared/settings/secrets.ts';
import type { Rights } from '../../shared/store/audiences/subscriptions.ts';
import type { StoreContext } from '../../shared/store/context.ts';
import { type Grant, Tickets } from '../../shared/store/credentials/tickets.ts';
import { ownerOf, rightsOf, type Users } from '../../shared/store/credentials/users.ts';
import { notSetUp, Problem } from '../common/http.ts';

/** Who may call a route: anyone, a device token or the API key, or the API key alone. */
export type Access = 'public' | 'device' | 'key';

/** What a device token or a pairing allows. */
export interface Scope extends Rights {
  owner?: string;
}

/** Who made a request. Only a device token has a `scope`; a console's session has the rights of the API key. */
export interface Caller {
  scope?: Scope;
  isSession?: boolean;
}

export interface Callers {
  authorize(c: Context, access: Access): Promise<Caller>;
  apiKey(): Promise<string>;
  /** The API key's hash. A console's session or link holds it, and so ends when the key is replaced. */
  keyHash(): Promise<string>;
  /** What a token or pairing allows now, or undefined once its user's access has ended. */
  scopeOf(grant: Grant): Promise<Scope | undefined>;
  issueDeviceToken(
    grant: Grant,
    seconds?: number,
  ): Promise<{ deviceToken: string; expiresAt: number; topics: string[] }>;
  issueSession(): Promise<{ token: string; expiresAt: number }>;
}

export const DEVICE_TOKEN_SECONDS = 900;
const SESSION_SECONDS = 12 * 3600;
const DEVICE_PREFIX = 'gpd_';
const SESSION_PREFIX = 'gpc_';

const unauthorized = (detail: string): Problem =>
  new Problem(401, detail, { headers: { 'www-authenticate': 'Bearer' } });

export function createCallers(secrets: SecretSource, context: StoreContext, users: Users): Callers {
  const deviceTokens = new Tickets(context, 'deviceToken');
  const sessions = new Tickets(context, 'session');

  async function apiKey(): Promise<string> {
    const { apiKey } = await secrets('api');
    if (!apiKey) throw notSetUp('API key');
    return apiKey;
  }

  const keyHash = (): Promise<string> => apiKey().then(fingerprint);

  async function scopeOf(grant: Grant): Promise<Scope | undefined> {
    // Version 0.1 stored a token's topics as they were typed.
    if ('topics' in grant) return { ...grant, topics: grant.topics.map((topic) => cleanOf(readTopic(topic)) ?? topic) };
    const user = await users.get(grant.userId);
    return user?.session === grant.session ? { owner: ownerOf(user.id), ...rightsOf(user) } : undefined;
  }

  async function checkDeviceToken(code: string): Promise<Scope> {
    const ticket = await deviceTokens.read(code);
    if ('refusal' in ticket) throw unauthorized(`The device token is ${ticket.refusal}. Get a new one.`);
    const scope = await scopeOf(ticket.value);
    if (!scope) throw unauthorized("The device token's user has removed the app or a permission. Log in again.");
    return scope;
  }

  async function checkSession(code: string): Promise<void> {
    const ticket = await sessions.read(code);
    if ('refusal' in ticket || ticket.value.key !== (await keyHash()))
      throw unauthorized('The session has ended. Sign in again.');
  }

  return {
    apiKey,
    keyHash,
    scopeOf,
    async authorize(c, access) {
      // An anonymous caller gets an empty scope, so that no public route can mistake it for the API key.
      if (access === 'public') return { scope: { topics: [] } };
      const key = await apiKey();
      const given = /^Bearer +(.+)$/i.exec(c.req.header('authorization') ?? '')?.[1];
      if (matchesSecret(given, key)) return {};
      if (given?.startsWith(SESSION_PREFIX))
        return checkSession(given.slice(SESSION_PREFIX.length)).then(() => ({ isSession: true }));
      if (!given?.startsWith(DEVICE_PREFIX))
        throw unauthorized(
          given
            ? 'The API key is wrong. A new one takes up to a minute to work.'
            : 'Send the API key as "Authorization: Bearer <key>".',
        );
      const scope = await checkDeviceToken(given.slice(DEVICE_PREFIX.length));
      if (access === 'key')
        throw new Problem(403, 'This route needs the API key. A device token can only manage its own devices.');
      return { scope };
    },
    async issueDeviceToken(grant, seconds = DEVICE_TOKEN_SECONDS) {
      const { code, expiresAt } = await deviceTokens.issue(grant, seconds);
      return { deviceToken: DEVICE_PREFIX + code, expiresAt, topics: (await scopeOf(grant))?.topics ?? [] };
    },
    async issueSession() {
      const { code, expiresAt } = await sessions.issue({ key: await keyHash() }, SESSION_SECONDS);
      return { token: SESSION_PREFIX + code, expiresAt };
    },
  };
}
