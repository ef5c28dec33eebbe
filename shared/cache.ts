import type { Clock } from './messaging/clock.ts';

export interface CacheOptions<T> {
  clock: Clock;
  /** How long a value is used before it is loaded again. */
  maxAgeMs(value: T): number;
  /** If given, a load that fails is reported here and the old value, if there is one, stays in use for a while. */
  onStale?(error: unknown): void;
}

const STALE_MS = 10_000;

/** Remembers what `load` gives. Callers that arrive during a load share it. */
export function cached<T>(load: () => Promise<T>, { clock, maxAgeMs, onStale }: CacheOptions<T>): () => Promise<T> {
  let kept: { value: T; until: number } | undefined;
  let loading: Promise<T> | undefined;

  async function refresh(): Promise<T> {
    try {
      const value = await load();
      kept = { value, until: clock.now() + maxAgeMs(value) };
    } catch (error) {
      if (!kept || !onStale) throw error;
      onStale(error);
      kept.until = clock.now() + STALE_MS;
    }
    return kept.value;
  }

  return async () => {
    if (kept && clock.now() < kept.until) return kept.value;
    loading ??= refresh().finally(() => {
      loading = undefined;
    });
    return loading;
  };
}

/**
 * Gives what `load` finds at a time or later. Callers share a load that started no earlier than their time, so the
 * busier a process is, the fewer loads each of them takes. Nobody gets a value that is older than they asked for.
 */
export function sharedRead<T>(load: () => Promise<T>, clock: Clock): (time: number) => Promise<T> {
  let latest: { at: number; value: Promise<T> } | undefined;

  return (time) => {
    if (latest && latest.at >= time) return latest.value;
    const started = { at: clock.now(), value: load() };
    latest = started;
    started.value.catch(() => {
      if (latest === started) latest = undefined;
    });
    return started.value;
  };
}
