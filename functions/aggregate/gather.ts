import pLimit from 'p-limit';

/**
 * Collects the items that are submitted in one turn of the event loop, and calls `work` once for each key with all of
 * that key's items, on up to `concurrency` keys at once. `work` returns a promise for each item, so each submitter
 * learns whether its own item succeeded. Nothing is kept between turns.
 */
export function gatherBy<T>(
  keyOf: (item: T) => string,
  work: (key: string, items: T[]) => Promise<Promise<void>[]>,
  concurrency: number,
): (item: T) => Promise<void> {
  const inTurn = pLimit(concurrency);
  const gathering = new Map<string, { items: T[]; results: Promise<Promise<void>[]> }>();

  function start(key: string): { items: T[]; results: Promise<Promise<void>[]> } {
    const items: T[] = [];
    const results = new Promise(setImmediate).then(() => {
      gathering.delete(key);
      return inTurn(work, key, items);
    });
    gathering.set(key, { items, results });
    return { items, results };
  }

  return async (item) => {
    const key = keyOf(item);
    const { items, results } = gathering.get(key) ?? start(key);
    const index = items.push(item) - 1;
    await (await results)[index];
  };
}

/** `Promise.all` that rejects only once all have settled, so that no work outlives the invocation. */
export async function settleAll<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
