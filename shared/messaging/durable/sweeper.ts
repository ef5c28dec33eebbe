import { describeError } from '../../text.ts';
import type { Logger } from '../base-looper.ts';
import { Message } from '../message.ts';
import type { Messenger } from '../messenger.ts';
import { SWEEP, SWEEP_INTERVAL_SECONDS } from './schema.ts';

/**
 * Sends the sweep's message at each interval until the signal, as a schedule does on AWS. Returns a function that asks
 * for a sweep now.
 */
export function keepSweeping(loopers: Messenger, logger: Logger, signal: AbortSignal): () => Promise<void> {
  const sweep = (): Promise<void> =>
    loopers
      .send(Message.obtain(null, SWEEP))
      .catch((error) => logger.warn('The sweep could not be started', { error: describeError(error) }));
  const schedule = setInterval(sweep, SWEEP_INTERVAL_SECONDS * 1000).unref();
  signal.addEventListener('abort', () => clearInterval(schedule));
  return sweep;
}
