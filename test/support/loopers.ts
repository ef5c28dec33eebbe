import { randomUUID } from 'node:crypto';
import { afterAll } from 'vitest';
import { startLooperBackend } from '../../local/testing/index.ts';
import { DurableLoopers, Looper } from '../../shared/messaging/index.ts';

/** Emulators for a whole file. */
export async function sharedBackend() {
  const backend = await startLooperBackend();
  afterAll(backend.stop);
  return backend;
}

/** Each makes a new, empty Looper from the same options. */
export const looperKinds = (backend) => ({
  memory: (options) => new Looper(options),
  durable: (options) => new DurableLoopers({ ...backend, ...options, prepare: (looper) => looper }).open(randomUUID()),
});
