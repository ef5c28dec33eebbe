// What Meta says of a stored access token, and the renewal of those from Instagram Login.
import { idOf, objectOf } from '../../../shared/callbacks/change.ts';
import { isInstagramToken } from '../../../shared/graph/client.ts';
import { asGraphError } from '../../../shared/graph/graph-error.ts';
import { instagramPermissionsFor, lapses, permissionsFor } from '../../../shared/graph/permissions.ts';
import { asArray, asObject, asText } from '../../../shared/json.ts';
import type { Clock } from '../../../shared/messaging/clock.ts';
import type { StoredToken } from '../../../shared/store/credentials/access-tokens.ts';
import type { MetaSubscription } from '../../../shared/store/topics/meta-subscriptions.ts';
import { cutText, printable } from '../../../shared/text.ts';
import type { MetaApp } from './app.ts';

export interface TokenReport {
  /** `unknown` if Meta did not answer. */
  status: 'ok' | 'problem' | 'unknown';
  /** Missing if it does not expire, or Meta does not say. */
  expiresAt?: number;
  /** When Meta may stop giving leads or Instagram's data, if the token is for those and that is still to come. */
  dataAccessExpiresAt?: number;
  problems: { detail: string; fix: string }[];
}

/** Meta renews a token from Instagram Login once it is a day old, for another 60 days. */
const RENEW_AFTER_MS = 25 * 3_600_000;

/** Meta gives seconds, and 0 for never. */
const timeOf = (seconds: unknown): number | undefined => Number(seconds) * 1000 || undefined;

/**
 * Asks Meta whether a stored token works and has the permissions that it needs. `subscriptions` are all those that were
 * made from here, since their fields decide which permissions those are.
 */
export async function inspectToken(
  app: MetaApp,
  clock: Clock,
  topic: string,
  stored: StoredToken,
  subscriptions: MetaSubscription[],
): Promise<TokenReport> {
  const store = `store it with "graphpush meta token ${topic}"`;
  const getAnother = stored.userId ? 'Its user has to log in again.' : `Get a new token, and ${store}.`;
  const report = (problems: TokenReport['problems']): TokenReport => ({
    status: problems.length > 0 ? 'problem' : 'ok',
    problems,
  });

  function lacking(needed: string[], granted: string[]): TokenReport['problems'] {
    const missing = needed.filter((permission) => !granted.includes(permission));
    if (missing.length === 0) return [];
    const them = missing.length > 1 ? 'them' : 'it';
    const fix = `Add ${them} to one of the app's use cases, get a token with ${them}, and ${store}.`;
    return [{ detail: `It lacks the permission ${new Intl.ListFormat('en-GB').format(missing)}`, fix }];
  }

  /** Returns a problem for the needed permissions that the token lacks, and the list of permissions that are in use. */
  function judgePermissions(granted: string[]): { lacks: TokenReport['problems']; inUse: string[] } {
    const fields = subscriptions.find(({ target }) => target === topic)?.fields;
    // A token from a login needs no particular permission, unless a saved subscription depends on it.
    if (stored.userId && !fields) return { lacks: [], inUse: granted };
    const needed = permissionsFor(topic, fields ?? []);
    const forInstagram = fields && objectOf(topic) === 'page' ? forLinkedInstagram(subscriptions, granted) : [];
    const onlyForInstagram = forInstagram.filter((permission) => !needed.includes(permission));
    const lacksForInstagram = lacking(onlyForInstagram, granted).map(({ detail, fix }) => ({
      detail: `${detail}, which Meta asks for if Instagram is heard through this Page`,
      fix: `${fix} If no account is linked to it, subscribe the Instagram account itself.`,
    }));
    return { lacks: [...lacking(needed, granted), ...lacksForInstagram], inUse: [...needed, ...onlyForInstagram] };
  }

  async function describe(): Promise<TokenReport> {
    const data = asObject((await (await app.graph()).get('debug_token', { input_token: stored.token })).data);
    if (data.is_valid !== true) {
      const said = asText(asObject(data.error).message)?.replaceAll(stored.token, '[secret]') ?? 'It is not valid';
      return report([{ detail: `Meta says: ${printable(cutText(said, 400))}`, fix: getAnother }]);
    }
    const problems: TokenReport['problems'] = [];
    const pageId = data.type === 'PAGE' ? asText(data.profile_id) : undefined;
    if (objectOf(topic) === 'page' && pageId !== idOf(topic)) {
      const detail = pageId ? `It is the token of page:${pageId}` : "It is not the Page's own token";
      problems.push({ detail, fix: `Take the Page's token from /me/accounts, and ${store}.` });
    }
    const granted = asArray(data.scopes).map(String);
    const { lacks, inUse } = judgePermissions(granted);
    problems.push(...lacks);
    const dataAccessExpiresAt = inUse.some(lapses) ? timeOf(data.data_access_expires_at) : undefined;
    if (dataAccessExpiresAt && dataAccessExpiresAt <= clock.now()) {
      const fix = stored.userId
        ? 'Its user has to log in again, through /login?reauthorize=true.'
        : `Authorize the app again, get a new token, and ${store}.`;
      problems.push({ detail: 'Its 90 days of access to leads and Instagram have ended', fix });
      return report(problems);
    }
    return { ...report(problems), expiresAt: timeOf(data.expires_at), dataAccessExpiresAt };
  }

  async function describeInstagram(): Promise<TokenReport> {
    const own = await instagramTopicOf(app, stored.token);
    return report(own === topic ? [] : [{ detail: `It is the token of ${own}`, fix: getAnother }]);
  }

  return (isInstagramToken(stored.token) ? describeInstagram() : describe()).catch((error) => {
    const { isPassing, message: detail } = asGraphError(error);
    if (isPassing) return { status: 'unknown', problems: [{ detail, fix: 'Ask again later.' }] };
    return report([{ detail, fix: getAnother }]);
  });
}

/**
 * The further permissions that a subscribed Page's token needs if Instagram's changes arrive through that Page. Meta
 * hides the linked account from a token without `instagram_basic`, so such a token is held to them only if its Page is
 * the only one that is subscribed.
 */
function forLinkedInstagram(subscriptions: MetaSubscription[], granted: string[]): string[] {
  const count = (object: string): number =>
    subscriptions.filter(({ target }) => target.startsWith(`${object}:`)).length;
  const fields = subscriptions.find(({ target }) => target === 'instagram')?.fields;
  if (!fields || count('instagram') > 0 || (count('page') > 1 && !granted.includes('instagram_basic'))) return [];
  return [...instagramPermissionsFor(fields), 'pages_read_engagement'];
}

/** The topic of the account that a token from Instagram Login is for. Callbacks name it by `user_id`, not by `id`. */
export async function instagramTopicOf(app: MetaApp, token: string): Promise<string> {
  return `instagram:${asText((await (await app.graph(token)).get('me', { fields: ['user_id'] })).user_id)}`;
}

/** Keeps a token from Instagram Login alive. It does nothing to any other. */
export async function renewToken(app: MetaApp, clock: Clock, topic: string): Promise<void> {
  const stored = topic.startsWith('instagram:') ? await app.accessTokens.read(topic) : undefined;
  if (!stored?.storedAt || !isInstagramToken(stored.token) || clock.now() < stored.storedAt + RENEW_AFTER_MS) return;
  const graph = (await app.graph(stored.token)).with({ version: '' });
  const token = asText((await graph.get('refresh_access_token', { grant_type: 'ig_refresh_token' })).access_token);
  if (token) await app.accessTokens.renew(topic, stored, token);
}
