import { cached } from '../cache.ts';
import type { Runtime } from '../runtime.ts';
import { describeError } from '../text.ts';
import { SECRET_GROUPS, type SecretGroup } from '../wiring.ts';
import type { SecretSource, Secrets } from './secrets.ts';

export const SECRET_CACHE_SECONDS = 60;
/** An empty group of secrets is kept only this long, since "graphpush setup" may be about to fill it. */
const EMPTY_CACHE_SECONDS = 2;

/** Caches secrets. While their source is down, a running function goes on with the secrets that it has. */
export function cacheSecrets(
  source: SecretSource,
  { clock, telemetry }: Pick<Runtime, 'clock' | 'telemetry'>,
): SecretSource {
  const cache = (group: SecretGroup): (() => Promise<object>) =>
    cached<object>(() => source(group), {
      clock,
      maxAgeMs: (secrets) => 1000 * (Object.keys(secrets).length > 0 ? SECRET_CACHE_SECONDS : EMPTY_CACHE_SECONDS),
      onStale: (error) => telemetry.warn('A secret could not be refreshed', { group, error: describeError(error) }),
    });
  const caches = new Map(SECRET_GROUPS.map((group) => [group, cache(group)]));
  return async (group) => (await caches.get(group)?.()) as Secrets[typeof group];
}
