import type { WebSocketClass } from './connection.ts';
import { type AppStateLike, followLifecycle } from './lifecycle.ts';
import { type Link, type Source, startLink } from './link.ts';
import type { Frame, LifecycleState } from './types.ts';

export interface SocketOptions {
  /** React Native's `AppState`. In a browser, leave it out: the socket follows the page's visibility. */
  appState?: AppStateLike;
  /**
   * Whether a batch is acknowledged when your loop has dealt with it. If false, call `ack` yourself. Defaults to true.
   */
  autoAck?: boolean;
  /** Is told why each try to connect has failed. That includes what `getToken` throws. */
  onError?(error: unknown): void;
  /** Defaults to the global one, which Node has from version 22. */
  WebSocket?: WebSocketClass;
}

export interface ConnectOptions {
  /** Defaults to 30 seconds. With `Infinity` it keeps trying, for an app that may start offline. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** A device's live stream. Iterate over it for its frames; leaving that loop closes it. */
export interface Socket extends AsyncIterable<Frame> {
  /** It is on its way to a connection, for the first time or again. */
  readonly isConnecting: boolean;
  readonly isConnected: boolean;
  /**
   * Resolves once the stream is open. From then on it reconnects by itself. It rejects with a `GraphPushError` if
   * graphpush refuses, and otherwise with a `TimeoutError` or an `AbortError`, and can then be called again.
   */
  connect(options?: ConnectOptions): Promise<void>;
  /** For an app whose lifecycle the socket cannot follow by itself. */
  setState(state: LifecycleState): void;
  /** Says that the person has been shown a batch, so that it is not pushed. It does nothing in the background. */
  ack(batchId: string): void;
  /** Closes it for good. That ends the loop over its frames, and a `connect` that is waiting. */
  close(): void;
}

/** How many frames wait for the loop, and how many batches are remembered to notice a repeat. */
const KEPT = 1000;

const failure = (name: string, message: string): Error => Object.assign(Error(message), { name });

export function createSocket(source: Source, options: SocketOptions = {}): Socket {
  const { appState, autoAck = true, onError, WebSocket: Class = (globalThis as SocketOptions).WebSocket } = options;
  const frames: Frame[] = [];
  /** Whether each recent batch has been acknowledged. */
  const batches = new Map<string, boolean>();
  const waiting: (() => void)[] = [];
  let state: LifecycleState = 'foreground';
  let link: Link | undefined;
  let unfollow: (() => void) | undefined;
  let isClosed = false;
  /** Why the last try failed, and graphpush's refusal if that is what stopped the socket. */
  let lastError: unknown;
  let refusal: unknown;

  const change = (): Promise<void> => new Promise((resume) => waiting.push(resume));

  function wake(): void {
    for (const resume of waiting.splice(0)) resume();
  }

  function stop(reason: unknown): void {
    link?.stop();
    unfollow?.();
    link = unfollow = undefined;
    lastError = reason;
    wake();
  }

  function ack(batchId: string): void {
    if (typeof batchId !== 'string') throw new TypeError("ack takes a frame's batchId.");
    if (state === 'background') return;
    if (batches.has(batchId)) batches.set(batchId, true);
    link?.ack(batchId);
  }

  function give(frame: Frame): void {
    if (frame.type === 'batch') {
      const { batchId } = frame;
      if (batches.get(batchId)) ack(batchId);
      if (batches.has(batchId)) return;
      if (batches.set(batchId, false).size > KEPT) batches.delete(batches.keys().next().value as string);
    }
    if (frames.push(frame) > KEPT) frames.shift();
    wake();
  }

  function setState(wanted: LifecycleState): void {
    if (wanted !== 'foreground' && wanted !== 'background')
      throw new TypeError('A state is "foreground" or "background".');
    if (wanted !== state) link?.setState(wanted);
    state = wanted;
  }

  function start(WebSocket: WebSocketClass): Link {
    unfollow = followLifecycle(appState, setState);
    refusal = lastError = undefined;
    return startLink(WebSocket, source, state, {
      ready: wake,
      frame: give,
      failed(error, isRefusal) {
        lastError = error;
        if (isRefusal) {
          refusal = error;
          stop(error);
        }
        onError?.(error);
      },
    });
  }

  async function connect({ timeoutMs = 30_000, signal }: ConnectOptions = {}): Promise<void> {
    if (!Class) throw new TypeError('There is no global WebSocket. Give createSocket one, as { WebSocket }.');
    if (typeof timeoutMs !== 'number' || !(timeoutMs >= 0))
      throw new TypeError('timeoutMs must be a number of milliseconds.');
    const aborted = (): unknown => signal?.reason ?? failure('AbortError', 'Connecting was aborted.');
    if (isClosed) throw lastError;
    if (signal?.aborted) throw aborted();
    const abort = (): void => stop(aborted());
    function giveUp(): void {
      const cause = (lastError as Error | undefined)?.message ?? 'Nothing answered.';
      stop(failure('TimeoutError', `The stream did not open in ${timeoutMs} ms. ${cause}`));
    }
    link ??= start(Class);
    const own = link;
    const timeout = timeoutMs < 2 ** 31 ? setTimeout(giveUp, timeoutMs) : undefined;
    signal?.addEventListener('abort', abort);
    while (link === own && !own.isConnected()) await change();
    clearTimeout(timeout);
    signal?.removeEventListener('abort', abort);
    if (link !== own) throw lastError ?? aborted();
  }

  function close(): void {
    isClosed = true;
    stop(failure('AbortError', 'The socket is closed.'));
  }

  return {
    get isConnecting() {
      return link?.isConnected() === false;
    },
    get isConnected() {
      return link?.isConnected() === true;
    },
    connect,
    setState,
    ack,
    close,
    async *[Symbol.asyncIterator]() {
      try {
        while (!isClosed) {
          const frame = frames.shift();
          if (!frame && refusal) throw refusal;
          if (frame) yield frame;
          else await change();
          if (autoAck && frame?.type === 'batch') ack(frame.batchId);
        }
      } finally {
        close();
      }
    },
  };
}
