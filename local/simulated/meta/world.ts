import { randomBytes } from 'node:crypto';
import { matchesSecret, signCallback } from '../../../shared/callbacks/signature.ts';
import { type JsonObject, parseJson } from '../../../shared/json.ts';
import type { Clock } from '../../../shared/messaging/clock.ts';
import { SAMPLE_IDS } from '../../../shared/samples/samples.ts';

export interface SimulatedUser {
  /** The ids of the Pages that they manage. */
  pages: string[];
  /** What they may do on those. By default, everything. */
  tasks?: string[];
  /** Their tasks on single Pages, by the Page's id. These replace `tasks` there. */
  tasksOn?: Record<string, string[]>;
  /** Permissions that they have refused. */
  declined: string[];
  /** Goes up when they remove the app, which ends their tokens. */
  removals: number;
}

export interface AppSubscription {
  callbackUrl: string;
  fields: string[];
  active: boolean;
}

export interface TokenClaims {
  type: 'USER' | 'PAGE' | 'SYSTEM_USER' | 'INSTAGRAM';
  appId: string;
  userId: string;
  pageId?: string;
  /** The account of a token from Instagram Login. */
  instagramId?: string;
  scopes: string[];
  issuedAt?: number;
  removals: number;
  /** 0 for never. */
  expiresAt: number;
}

/** An error as the Graph API words it. */
export class MetaRefusal extends Error {
  readonly code: number;
  readonly subcode?: number;

  constructor(code: number, message: string, subcode?: number) {
    super(message);
    this.code = code;
    this.subcode = subcode;
  }

  toResponse(status = this.code === 4 || this.code === 200 ? 403 : 400): Response {
    const { message, code, subcode } = this;
    return Response.json({ error: { message, type: 'OAuthException', code, error_subcode: subcode } }, { status });
  }
}

export const SIMULATED_APP_ID = '990000000000001';

/** How long a long-lived token lasts. */
export const LONG_LIFE_MS = 60 * 86_400_000;

const ALL_TASKS = ['MANAGE', 'MODERATE', 'MESSAGING', 'MANAGE_LEADS', 'CREATE_CONTENT', 'ADVERTISE', 'ANALYZE'];
const INSTAGRAM_ACCOUNT = { id: SAMPLE_IDS.instagram, username: 'harbour.pottery' };

/**
 * The state of the simulated Meta: its users, objects and subscriptions. Tokens are signed rather than stored, so they
 * outlast a restart.
 */
export class World {
  readonly appSecret: string;
  readonly clock: Clock;
  readonly users = new Map<string, SimulatedUser>([
    [SAMPLE_IDS.user, { pages: [SAMPLE_IDS.page], declined: [], removals: 0 }],
  ]);
  /** The fields of users, Pages, accounts and leads, by id. */
  readonly objects = new Map<string, JsonObject>([
    [
      SAMPLE_IDS.user,
      { name: 'Orla Venn', email: 'orla@example.com', friends: { data: [] }, likes: { data: [] }, feed: { data: [] } },
    ],
    [SAMPLE_IDS.page, { name: 'Harbour Pottery', instagram_business_account: INSTAGRAM_ACCOUNT }],
    [SAMPLE_IDS.instagram, INSTAGRAM_ACCOUNT],
    [SAMPLE_IDS.whatsapp_business_account, { name: 'Harbour Pottery' }],
  ]);
  /** The app's subscriptions, by object. */
  readonly subscriptions = new Map<string, AppSubscription>();
  /** The fields that each Page or account has subscribed the app to, by id. */
  readonly subscribedApps = new Map<string, string[]>();

  /** The Page of each lead that was emitted, by the lead's id. */
  readonly leadPages = new Map<string, string>();
  /** WhatsApp accounts' own callback URLs, by id. */
  readonly overrides = new Map<string, string>();
  /** The ids of the Pages that belong to a business portfolio. */
  readonly portfolio = new Set<string>();
  /** The permissions of each configuration of Login for Business, by its id. */
  readonly loginConfigurations = new Map<string, string[]>();
  /** An app that is not published gets only the dashboard's tests. */
  published = true;

  constructor(appSecret: string, clock: Clock) {
    this.appSecret = appSecret;
    this.clock = clock;
  }

  user(id: string): SimulatedUser {
    const user = this.users.get(id);
    if (!user) throw new MetaRefusal(100, `There is no simulated user ${id}`);
    return user;
  }

  /** Whether the token's user has one of these tasks on its Page. */
  hasTask({ userId, pageId = '' }: TokenClaims, ...wanted: string[]): boolean {
    const tasks = this.tasksOf(userId, pageId).map((task) => task.replace(/^PROFILE_PLUS_/, ''));
    return tasks.some((task) => task === 'MANAGE' || task === 'FULL_CONTROL' || wanted.includes(task));
  }

  tasksOf(userId: string, pageId: string): string[] {
    const { tasks = ALL_TASKS, tasksOn } = this.user(userId);
    return tasksOn?.[pageId] ?? tasks;
  }

  /** The permissions that a token was given, without those that its user has declined. */
  grantedTo({ userId, scopes }: TokenClaims): string[] {
    return scopes.filter((scope) => !this.user(userId).declined.includes(scope));
  }

  mint(claims: Pick<TokenClaims, 'userId' | 'scopes'> & Partial<TokenClaims>): string {
    const defaults = {
      type: 'USER',
      appId: SIMULATED_APP_ID,
      removals: this.user(claims.userId).removals,
      expiresAt: this.clock.now() + 3_600_000,
    };
    const payload = Buffer.from(
      JSON.stringify({ ...defaults, ...claims, issuedAt: this.clock.now(), nonce: randomBytes(4).toString('hex') }),
    ).toString('hex');
    return `${claims.type === 'INSTAGRAM' ? 'IGAA' : 'EAA'}${payload}Z${this.#signatureOf(payload)}`;
  }

  /** Throws as Meta does for a token that does not work. Each of its two hosts reads only its own tokens. */
  claimsOf(token: string, host: 'facebook' | 'instagram' = 'facebook'): TokenClaims {
    const [, prefix, payload = '', signature] = /^(EAA|IGAA)(\w+)Z(\w+)$/.exec(token) ?? [];
    if (prefix && (prefix === 'IGAA') !== (host === 'instagram'))
      throw new MetaRefusal(190, 'Invalid OAuth access token - Cannot parse access token');
    if (!matchesSecret(signature, this.#signatureOf(payload)))
      throw new MetaRefusal(190, `Malformed access token ${token}`);
    const claims = parseJson(Buffer.from(payload, 'hex').toString()) as TokenClaims;
    const user = this.users.get(claims.userId);
    if (user?.removals !== claims.removals)
      throw new MetaRefusal(190, 'The user has not authorized the application', 458);
    if (claims.expiresAt && claims.expiresAt <= this.clock.now())
      throw new MetaRefusal(190, 'The session has expired', 463);
    if (claims.pageId && !user.pages.includes(claims.pageId))
      throw new MetaRefusal(190, 'The user has no role on the Page', 492);
    return claims;
  }

  #signatureOf(payload: string): string {
    return signCallback(payload, this.appSecret).slice(-24);
  }
}
