// The console's sources: routes that it reads with its session.
import type { List } from '../common/schemas.ts';
import type { Source } from '../common/use-live.ts';
import { signedRequest } from './session.ts';

export interface ListSource<Item> {
  /** The first page has the empty cursor. */
  page(cursor: string): Source<List<Item>>;
  all: Source<Item[]>;
}

const LARGEST_PAGE = 1000;

export function source<Data>(path: string): Source<Data> {
  return { key: path, load: async () => (await signedRequest('GET', path)).json() };
}

export function listSource<Item>(path: string, pageSize = 50): ListSource<Item> {
  const page = (cursor: string, limit: number): Source<List<Item>> =>
    source(`${path}${path.includes('?') ? '&' : '?'}limit=${limit}&cursor=${cursor}`);

  async function loadFrom(cursor: string): Promise<Item[]> {
    const { data, next } = await page(cursor, LARGEST_PAGE).load();
    return next === null ? data : [...data, ...(await loadFrom(next))];
  }

  return { page: (cursor) => page(cursor, pageSize), all: { key: path, load: () => loadFrom('') } };
}
