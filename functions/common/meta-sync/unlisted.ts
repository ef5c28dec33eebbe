// Meta's list of a user's accounts can have gaps, and cannot be read at all once the user's own token has expired,
// after 60 days at the latest. Their Page tokens keep working for as long as they have a role on the Page. So an
// account that is missing from the list is not dropped until Meta has been asked about that account itself.
import pMap from 'p-map';
import { idOf, objectOf } from '../../../shared/callbacks/change.ts';
import { asGraphError, GraphError } from '../../../shared/graph/graph-error.ts';
import { asObject, asText } from '../../../shared/json.ts';
import type { Clock } from '../../../shared/messaging/clock.ts';
import type { AccountAccess } from '../../../shared/store/credentials/users.ts';
import type { MetaApp } from './app.ts';

/** No further account is asked about after this long, so that a check ends within its invocation. */
const ASKING_MS = 3000;

/**
 * Adds to the accounts in `now` those from `before` that the user still seems to have. An account is dropped only if
 * Meta says that it is lost. `now.listed` has the Pages that were in Meta's list.
 */
export async function withUnlisted(
  app: MetaApp,
  clock: Clock,
  before: AccountAccess,
  now: AccountAccess & { listed: string[] },
): Promise<AccountAccess> {
  const accountAccess = { tokens: { ...now.tokens }, areas: { ...now.areas } };
  const stopAt = clock.now() + ASKING_MS;
  const pageWith = (token: string): string | undefined =>
    Object.keys(before.tokens).find((topic) => objectOf(topic) === 'page' && before.tokens[topic] === token);
  const verdicts = new Map<string, Promise<boolean>>();

  /** A Page and its Instagram account share one token, so Meta is asked about it once. */
  function hasDied(token: string): Promise<boolean> {
    const verdict = verdicts.get(token) ?? isDead(app, token);
    verdicts.set(token, verdict);
    return verdict;
  }

  async function judge([topic, oldToken]: [string, string]): Promise<void> {
    // An Instagram account has its Page's token, and its tasks.
    const page = objectOf(topic) === 'page' ? topic : pageWith(oldToken);
    if (!page || topic in now.tokens) return;
    const isListed = now.listed.includes(page);
    const { tokens, areas } = isListed ? now : before;
    const token = tokens[page];
    if (!token) return;
    if (clock.now() < stopAt && (await (isListed ? isUnlinked(app, token, page, topic) : hasDied(token)))) return;
    accountAccess.tokens[topic] = token;
    if (areas?.[page]) accountAccess.areas[topic] = areas[page];
  }

  await pMap(Object.entries(before.tokens), judge, { concurrency: 32 });
  return accountAccess;
}

async function isUnlinked(app: MetaApp, token: string, page: string, instagram: string): Promise<boolean> {
  const found = await (await app.graph(token))
    .get(idOf(page), { fields: ['instagram_business_account'] })
    .catch(asGraphError);
  if (found instanceof GraphError) return found.isRefusal || found.kind === 'token';
  return asText(asObject(found.instagram_business_account).id) !== idOf(instagram);
}

/**
 * Whether a Page's token has stopped working. It is checked in two ways. `debug_token` needs no permission, but Meta
 * does not promise that it notices a lost role. A call with the token does notice, but may also be refused for a
 * missing permission, which proves nothing.
 */
async function isDead(app: MetaApp, token: string): Promise<boolean> {
  const [asApp, asPage] = await Promise.all([app.graph(), app.graph(token)]);
  const [described, used] = await Promise.all([
    asApp.get('debug_token', { input_token: token }).catch(asGraphError),
    asPage.get('me', { fields: ['id'] }).catch(asGraphError),
  ]);
  if (used instanceof GraphError && used.kind === 'token') return true;
  return !(described instanceof GraphError) && asObject(described.data).is_valid === false;
}
