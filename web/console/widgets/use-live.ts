import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../common/request.ts';
import type { Source } from '../source.ts';

const REFRESH = 'refresh';

export interface LiveOptions<Data> {
  /** How often to load again. Each load costs reads on AWS, so leave it out for what changes only through the console. */
  everyMs?: number;
  /** Ends the repeated loading, once the data can no longer change. */
  until?(data: Data): boolean;
}

/** After a failure, the data from before it is still there. */
export interface Loaded<Data> {
  data?: Data;
  error?: string;
}

/** Has every live part of the page load again. */
export function refresh(): void {
  dispatchEvent(new Event(REFRESH));
}

/** Loads a source, and keeps it fresh while the component is on the page. */
export function useLive<Data>(source: Source<Data>, { everyMs, until }: LiveOptions<Data> = {}): Loaded<Data> {
  const [loaded, setLoaded] = useState<Loaded<Data>>({});

  useEffect(() => {
    // Only the newest load counts, so a slow answer never replaces a later one.
    let newest = 0;
    let timer = 0;
    let frame = 0;

    function cancel(): void {
      newest++;
      clearTimeout(timer);
      cancelAnimationFrame(frame);
    }

    async function load(): Promise<void> {
      cancel();
      const turn = newest;
      const result: Loaded<Data> = await source.load().then(
        (data) => ({ data, error: undefined }),
        (error) => ({ error: messageOf(error) }),
      );
      if (turn !== newest) return;
      setLoaded((before) => ({ ...before, ...result }));
      if (!everyMs || (result.data !== undefined && until?.(result.data))) return;
      // A hidden tab gets no animation frames, so it makes no requests.
      timer = window.setTimeout(() => {
        frame = requestAnimationFrame(load);
      }, everyMs);
    }

    addEventListener(REFRESH, load);
    load();
    return () => {
      cancel();
      removeEventListener(REFRESH, load);
    };
  }, [source.key, everyMs]);

  return loaded;
}
