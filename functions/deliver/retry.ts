import type { Outcome, Push } from '../../shared/push/channel.ts';
import type { Delivery } from '../../shared/store/history/deliveries.ts';

const FIRST_WAIT_SECONDS = 2;
const LONGEST_WAIT_SECONDS = 3600;

/**
 * When to try again: after a backoff that doubles, or what the service asked for if that is longer, stretched a
 * little by `jitter` (0 to 1). A push that would have expired by then has failed.
 */
export function planRetry(
  { reason, afterSeconds }: Extract<Outcome, { status: 'retry' }>,
  { push, attempts, now, jitter }: { push: Push; attempts: number; now: number; jitter: number },
): Delivery {
  const backoff = Math.min(FIRST_WAIT_SECONDS * 2 ** (attempts - 1), LONGEST_WAIT_SECONDS);
  const wait = Math.max(afterSeconds, backoff);
  const retryAt = Math.ceil(now / 1000 + wait + jitter * Math.max(backoff / 2, wait / 10)) * 1000;
  if (retryAt >= push.expiresAt) return { status: 'failed', reason: `Expired before it could be sent: ${reason}` };
  return { status: 'pending', reason, attempts, retryAt };
}
