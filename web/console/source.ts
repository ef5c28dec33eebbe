// A source is something that the API can be asked for, once or again and again.
import type { List } from '../common/schemas.ts';
import { signedRequest } from './session.ts';

export interface Source<Data> {
  /** Two sources with the same key load the same thing. */
  key: string;
  load(): Promise<Data>;
}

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
