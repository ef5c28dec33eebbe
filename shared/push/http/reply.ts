import type { IncomingHttpHeaders } from 'node:http';

export interface Request {
  path: string;
  headers: Record<string, string>;
  body: Buffer | string;
  /** The time by which it must have settled, waiting for a connection included. */
  deadline: number;
  /** How much of the reply is read. Defaults to MAX_REPLY_LENGTH. */
  maxReplyLength?: number;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: string;
}

/** No reply came. `unsent` means that the server provably did not take the request. */
export interface Failure {
  failure: string;
  unsent?: boolean;
  /** The server had all of REQUEST_TIMEOUT_MS, and said nothing. */
  silent?: boolean;
}

/** Posts requests, and never rejects. The fault simulation has one of its own. */
export interface Poster {
  post(origin: string, request: Request): Promise<Reply | Failure>;
  close(): void;
}

export const MAX_REPLY_LENGTH = 16_384;
/** Google asks senders to allow a request at least this long. */
export const REQUEST_TIMEOUT_MS = 10_000;

export const NOT_IN_TIME = 'No reply came in time';

/** Describes a network error by its code alone, since its message can quote a path, and a path can hold a token. */
export function failureOf(error: unknown, unsent?: boolean): Failure {
  const { code, cause } = error as NodeJS.ErrnoException;
  return {
    failure: `The connection failed (${(cause as NodeJS.ErrnoException | undefined)?.code ?? code ?? 'closed'})`,
    unsent,
  };
}

/** A URL as logs and traces may show it: without its query, which can hold a secret. */
export function shownUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

/** A service's error code, if it looks like one. Free text is left out, since it can quote a token. */
export function codeWord(value: unknown): string | undefined {
  return typeof value === 'string' && /^[A-Za-z_]{1,48}$/.test(value) ? value : undefined;
}

/** `Retry-After` holds seconds or a date. All three of HTTP's forms of date are in GMT, though one does not say so. */
export function retryAfterSeconds({ headers }: Reply, now: number): number | undefined {
  const text = headers['retry-after']?.trim() ?? '';
  const date = /^[A-Z][a-z]{2}/.test(text) ? Date.parse(text.replace(/(?<= \d{4})$/, ' GMT')) : Number.NaN;
  const seconds = /^\d+$/.test(text) ? Number(text) : Math.ceil((date - now) / 1000);
  return Number.isFinite(seconds) ? Math.max(seconds, 0) : undefined;
}
