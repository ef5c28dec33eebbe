import pLimit from 'p-limit';
import type { WebSocket } from 'ws';
import type { Clock } from '../../shared/messaging/clock.ts';
import { FRAMES_PER_MINUTE, IDLE_MS, LIFETIME_MS } from '../../shared/stream.ts';

/** What happens on a connection. Each resolves when the function has handled it, and never rejects. */
export interface ConnectionEvents {
  message(text: string, time: number): Promise<unknown>;
  closed(): Promise<unknown>;
  /** Is told of all work that has been started or is waiting. */
  track(work: Promise<unknown>): void;
}

/** API Gateway invokes a function for each frame without waiting. A limit keeps a flood from slowing the others. */
const CONCURRENT_FRAMES = 4;

/**
 * Serves one connection with API Gateway's limits and close codes. `ws` itself closes for a frame that is too large.
 */
export function serveConnection(socket: WebSocket, clock: Clock, events: ConnectionEvents): void {
  const inTurn = pLimit(CONCURRENT_FRAMES);
  const endsAt = clock.now() + LIFETIME_MS;
  let cancelEnd = (): void => {};
  let lastTime = 0;
  let isFlooding = false;

  function restartIdleTime(): void {
    cancelEnd();
    cancelEnd = clock.setAlarm(Math.min(clock.now() + IDLE_MS, endsAt), () => socket.close(1001, 'Going away'));
  }

  socket.on('message', (data, isBinary) => {
    if (socket.readyState !== socket.OPEN) return;
    if (isBinary) return socket.close(1003, 'Binary is not supported');
    isFlooding = inTurn.pendingCount > FRAMES_PER_MINUTE;
    if (isFlooding) return socket.close(1008, 'Too many requests');
    restartIdleTime();
    // No two frames have the same time, so that the function can tell which state is the later one.
    const time = Math.max(clock.now(), lastTime + 1);
    lastTime = time;
    events.track(inTurn(() => isFlooding || events.message(data.toString(), time)));
  });
  socket.on('ping', () => socket.readyState === socket.OPEN && restartIdleTime());
  // An error is followed by the close.
  socket.on('error', () => {});
  socket.on('close', () => {
    cancelEnd();
    events.track(events.closed());
  });
  restartIdleTime();
}
