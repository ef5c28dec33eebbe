import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { type LiveOptions, type Pace, type Source, useLive } from '../../common/use-live.ts';
import type { ListSource } from '../source.ts';
import { Empty, Failure } from './layout.tsx';

interface LiveProps<Data> extends LiveOptions<Data> {
  source: Source<Data>;
  children(data: Data): ComponentChildren;
}

/** Shows what a source has, or why it could not be loaded. */
export function Live<Data>({ source, children, ...options }: LiveProps<Data>) {
  const { data, error } = useLive(source, options);
  return (
    <>
      <Failure text={error} />
      {data === undefined ? !error && <Empty>Loading…</Empty> : children(data)}
    </>
  );
}

interface PagedProps<Item> extends Pace {
  list: ListSource<Item>;
  children(items: Item[], page: { cursor: string; hasMore: boolean }): ComponentChildren;
}

/** Shows a list of the API, a page at a time. */
export function Paged<Item>({ list, children, ...pace }: PagedProps<Item>) {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1) ?? '';
  return (
    <Live source={list.page(cursor)} {...pace}>
      {({ data, next }) => (
        <>
          {children(data, { cursor, hasMore: next !== null })}
          {(cursor !== '' || next !== null) && (
            <div class="row">
              {cursor !== '' && (
                <button type="button" onClick={() => setCursors(cursors.slice(0, -1))}>
                  Previous page
                </button>
              )}
              {next !== null && (
                <button type="button" onClick={() => cursors.includes(next) || setCursors([...cursors, next])}>
                  Next page
                </button>
              )}
            </div>
          )}
        </>
      )}
    </Live>
  );
}
