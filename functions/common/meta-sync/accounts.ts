// Which Pages and Instagram accounts Meta lets a user reach.

import { areasOf } from '../../../shared/callbacks/areas.ts';
import type { GraphClient } from '../../../shared/graph/client.ts';
import { asGraphError } from '../../../shared/graph/graph-error.ts';
import { asObject, asText, type JsonObject } from '../../../shared/json.ts';
import { type AccountAccess, userTopic } from '../../../shared/store/credentials/users.ts';
import { someOf } from '../../../shared/text.ts';
import { toName } from '../../../shared/wording/wording.ts';
import type { MetaApp } from './app.ts';
import { type Names, namesIn } from './names.ts';

export interface Accounts extends Required<AccountAccess> {
  names: Names;
  /** The topics of the Pages that Meta listed, whether they can be used or not. */
  listed: string[];
  /** What a person should be told: what was left out, and how to get it. */
  notices: string[];
}

const NO_PAGE =
  'Facebook gave no Page. Choose your Pages when it asks. A Page of a business portfolio is given only to an app that asks for the permission business_management. An app with Login for Business may also need GRAPHPUSH_LOGIN_CONFIG_ID.';
const NO_TASK = 'Ask someone with full control of the Page for access to its comments, messages or leads.';
const NO_TOKEN = 'Facebook gave no access to it. Its business may require two-factor authentication.';
const PAGES_NAMED = 5;
const PAGE_FIELDS = ['id', 'name', 'access_token', 'tasks'];

/**
 * Lists the user's accounts, with the user's own token. A Page that cannot be used is left out, and the others stay.
 */
export async function accountsOf(app: MetaApp, userId: string, accessToken: string): Promise<Accounts> {
  const { pages, notices } = await listPages(await app.graph(accessToken));
  const listed = pages.map(({ id }) => `page:${id}`);
  const accounts: Accounts = { tokens: { [userTopic(userId)]: accessToken }, areas: {}, names: {}, listed, notices };
  const leftOut: { name: string; why: string }[] = [];
  for (const page of pages) {
    const token = asText(page.access_token);
    const areas = Array.isArray(page.tasks) ? areasOf(page.tasks) : undefined;
    if (!token || areas?.length === 0) {
      leftOut.push({ name: toName(asText(page.name) ?? '') || `Page ${page.id}`, why: token ? NO_TASK : NO_TOKEN });
      continue;
    }
    for (const [object, account] of Object.entries({ instagram: asObject(page.instagram_business_account), page })) {
      if (!asText(account.id)) continue;
      const topic = `${object}:${account.id}`;
      accounts.tokens[topic] = token;
      if (areas) accounts.areas[topic] = areas;
      Object.assign(accounts.names, namesIn(object, account));
    }
  }
  if (pages.length === 0) accounts.notices.push(NO_PAGE);
  for (const [why, alike] of Map.groupBy(leftOut, (page) => page.why)) {
    const names = alike.map(({ name }) => name);
    accounts.notices.push(`Left out: ${someOf(names, PAGES_NAMED)}. ${why}`);
  }
  return accounts;
}

/** Without `instagram_basic` Meta leaves the linked account out. Should it refuse instead, the Pages still count. */
async function listPages(graph: GraphClient): Promise<{ pages: JsonObject[]; notices: string[] }> {
  const list = (fields: string[]): Promise<JsonObject[]> =>
    Array.fromAsync(graph.connection('me', 'accounts', { fields, limit: 100 }));
  try {
    return { pages: await list([...PAGE_FIELDS, 'instagram_business_account{id,username}']), notices: [] };
  } catch (error) {
    const { isRefusal, message } = asGraphError(error);
    if (!isRefusal) throw error;
    return { pages: await list(PAGE_FIELDS), notices: [`Instagram accounts are left out. ${message}`] };
  }
}
