import { useEffect, useState } from 'preact/hooks';
import { GraphPushError } from '../../client/index.ts';
import { isAttended, onReturn } from './attention.ts';
import { messageOf } from './request.ts';

const REFRESH = 'refresh';
const RETRY_MS = 3000;

/** Something that the API can be asked for, once or again and again. */
export interface Source<Data> {
  /** Two sources with the same key load the same thing. */
  key: string;
  load(): Promise<Data>;
}

export interface Pace {
  /**
   * How often to load again. Each load costs reads on AWS, so leave it out for what changes only through this page.
   */
  everyMs?: number;
  /** How often to load again while nobody is using the page, if that is less often. */
  idleMs?: number;
}

export interface LiveOptions<Data> extends Pace {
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

/** Calls the listener at each `refresh`, until the function that is returned is called. */
export function onRefresh(listener: () => void): () => void {
  addEventListener(REFRESH, listener);
  return () => removeEventListener(REFRESH, listener);
}

const mayPass = (error: unknown): boolean =>
  !(error instanceof GraphPushError) || error.status >= 500 || error.status === 429;

/** Loads a source, and keeps it fresh while the component is on the page. A failure that may pass is tried again. */
export function useLive<Data>(source: Source<Data>, { everyMs, idleMs, until }: LiveOptions<Data> = {}): Loaded<Data> {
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
      let pauseMs = isAttended() ? everyMs : (idleMs ?? everyMs);
      let result: Loaded<Data>;
      try {
        const data = await source.load();
        result = { data, error: undefined };
        if (until?.(data)) pauseMs = undefined;
      } catch (error) {
        result = { error: messageOf(error) };
        if (mayPass(error)) pauseMs ??= RETRY_MS;
      }
      if (turn !== newest) return;
      setLoaded((before) => ({ ...before, ...result }));
      if (!pauseMs) return;
      // A hidden tab gets no animation frames, so it makes no requests.
      timer = window.setTimeout(() => {
        frame = requestAnimationFrame(load);
      }, pauseMs);
    }

    const stopListening = onRefresh(load);
    const stopWaiting = idleMs ? onReturn(load) : undefined;
    load();
    return () => {
      cancel();
      stopListening();
      stopWaiting?.();
    };
  }, [source.key, everyMs]);

  return loaded;
}
