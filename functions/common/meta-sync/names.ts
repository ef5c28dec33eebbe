// What Meta calls the accounts behind topics.
import { idOf, objectOf } from '../../../shared/callbacks/change.ts';
import type { GraphClient } from '../../../shared/graph/client.ts';
import { GraphError } from '../../../shared/graph/graph-error.ts';
import { asArray, asObject, asText, type JsonObject } from '../../../shared/json.ts';
import { toName } from '../../../shared/wording/wording.ts';

/** Names, by topic. */
export type Names = Record<string, string>;

const MOST_PAGES = 100;

/** The topic and name of an account as the Graph API gives it, or nothing if it has no name. */
export function namesIn(object: string, { id, name, username }: JsonObject): Names {
  const text = toName(asText(username) ? `@${username}` : (asText(name) ?? ''));
  return text && asText(id) ? { [`${object}:${id}`]: text } : {};
}

/**
 * The names of the accounts that a topic's token reaches. Each is asked for by itself, since Meta refuses a whole
 * request for one field that the token may not read. What Meta does not give is left out.
 */
export async function namesReachedBy(graph: GraphClient, topic: string): Promise<Names> {
  const object = objectOf(topic);
  const read = (field: string): Promise<JsonObject> => graph.get(idOf(topic), { fields: [field] });
  const linkedInstagram = async (): Promise<Names> =>
    namesIn('instagram', asObject((await read('instagram_business_account{username}')).instagram_business_account));
  const own = async (field: string): Promise<Names> => namesIn(object, { ...(await read(field)), id: idOf(topic) });
  async function pages(): Promise<Names> {
    const { data } = await graph.get(['me', 'accounts'], { fields: ['id', 'name'], limit: MOST_PAGES });
    return Object.assign({}, ...asArray(data).map((page) => namesIn('page', asObject(page))));
  }

  const requests: Record<string, () => Promise<Names>[]> = {
    page: () => [own('name'), linkedInstagram()],
    instagram: () => [own('username')],
    whatsapp_business_account: () => [own('name')],
    // A user's own name is personal data that nothing needs.
    user: () => [pages()],
  };
  const found = (Object.hasOwn(requests, object) && requests[object]?.()) || [];
  return Object.assign({}, ...(await Promise.all(found.map((names) => names.catch(unlessFault)))));
}

function unlessFault(error: unknown): Names {
  if (error instanceof GraphError) return {};
  throw error;
}
