const FIRST_WAIT_SECONDS = 2;
export const LONGEST_WAIT_SECONDS = 3600;

/**
 * How long to wait after so many attempts: a backoff that doubles, or what the other side asked for if that is longer,
 * stretched a little by `jitter` (0 to 1).
 */
export function waitSeconds(attempts: number, askedSeconds: number, jitter: number): number {
  const backoff = Math.min(FIRST_WAIT_SECONDS * 2 ** (attempts - 1), LONGEST_WAIT_SECONDS);
  const wait = Math.max(askedSeconds, backoff);
  return wait + jitter * Math.max(backoff / 2, wait / 10);
}
