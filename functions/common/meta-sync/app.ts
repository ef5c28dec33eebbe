import { GraphClient, isInstagramToken, LATEST_GRAPH_VERSION } from '../../../shared/graph/client.ts';
import type { Runtime } from '../../../shared/runtime.ts';
import type { StoreContext } from '../../../shared/store/context.ts';
import { AccessTokens } from '../../../shared/store/credentials/access-tokens.ts';
import { Users } from '../../../shared/store/credentials/users.ts';
import { notSetUp } from '../http.ts';

/** The Meta app that this installation belongs to. Each call throws if setup has not stored a secret that it needs. */
export interface MetaApp {
  identity(): Promise<{ appId: string; appSecret: string }>;
  /** A client with this token, or else with the app's own. */
  graph(accessToken?: string): Promise<GraphClient>;
  accessTokens: AccessTokens;
  users: Users;
}

/** The time limit of one call to Meta. It is short because several calls have to fit in one invocation. */
const TIMEOUT_MS = 6000;

export function createMetaApp({ secrets, settings, clock }: Runtime, context: StoreContext): MetaApp {
  const { graphVersion: version = LATEST_GRAPH_VERSION, graphOrigin: origin, instagramOrigin = origin } = settings;
  const base = new GraphClient({ accessToken: '', version, origin, clock, timeoutMs: TIMEOUT_MS });

  async function identity(): ReturnType<MetaApp['identity']> {
    const { appId, appSecrets: [appSecret] = [] } = await secrets('meta');
    if (!appSecret) throw notSetUp('app secret');
    if (!appId) throw notSetUp('app id (GRAPHPUSH_APP_ID)');
    return { appId, appSecret };
  }

  async function tokenKey(): Promise<string> {
    const { tokenKey } = await secrets('meta');
    if (!tokenKey) throw notSetUp('key for access tokens');
    return tokenKey;
  }

  return {
    identity,
    async graph(accessToken) {
      if (accessToken && isInstagramToken(accessToken)) return base.with({ accessToken, origin: instagramOrigin });
      if (accessToken !== undefined)
        return base.with({ accessToken, appSecret: (await secrets('meta')).appSecrets?.[0] });
      const { appId, appSecret } = await identity();
      return base.with({ accessToken: `${appId}|${appSecret}`, appSecret });
    },
    accessTokens: new AccessTokens(context, tokenKey),
    users: new Users(context, tokenKey),
  };
}
