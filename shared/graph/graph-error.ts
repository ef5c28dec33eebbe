import { asObject, asText } from '../json.ts';
import { cutText, printable } from '../text.ts';

export type GraphErrorKind = 'token' | 'permission' | 'rateLimit' | 'parameter' | 'callback' | 'unavailable' | 'other';

/** The error codes of rate limits. Each kind of business object also has one, from 80000 to 80014. */
const RATE_LIMITS = new Set([4, 17, 32, 341, 613, 130429]);
const FIELD_NOT_ALLOWED = 1929002;
/** A block for a breach of policy. It is not `isPassing`, since on WhatsApp it lasts until the business acts. */
const BLOCKED = 368;
const IF_BLOCKED =
  "Meta has blocked this under its policies. Wait and try again; for WhatsApp, see the account's policy notices.";

const FIXES: Record<GraphErrorKind, string> = {
  token: 'Log in again or store a new token; for the app itself, check its id and secret.',
  permission: 'Grant the app that permission, and get a new token.',
  rateLimit: 'Wait before trying again: more calls prolong the block.',
  parameter: "Check the id, the field names and the token's permissions.",
  callback: 'Meta must be able to reach the callback URL over HTTPS, and setup must have run.',
  unavailable: 'Try again shortly.',
  other: "See Meta's list of Graph API error codes.",
};

/** A failed call. Its message is Meta's own, followed by the fix. */
export class GraphError extends Error {
  override name = 'GraphError';
  readonly kind: GraphErrorKind;
  readonly code?: number;
  readonly subcode?: number;

  constructor(kind: GraphErrorKind, message: string, codes: { code?: number; subcode?: number } = {}) {
    super(`${printable(cutMiddle(message)).replace(/\.$/, '')}. ${codes.code === BLOCKED ? IF_BLOCKED : FIXES[kind]}`);
    this.kind = kind;
    this.code = codes.code;
    this.subcode = codes.subcode;
  }

  /**
   * Whether the failure is temporary: Meta is unavailable or is limiting calls, and has not refused the request itself.
   */
  get isPassing(): boolean {
    return this.kind === 'unavailable' || this.kind === 'rateLimit';
  }

  /** Whether Meta has refused what was asked for. It gives either kind for a missing permission. */
  get isRefusal(): boolean {
    return this.kind === 'parameter' || this.kind === 'permission';
  }

  /**
   * Makes the error for one of Meta's replies. Its kind comes from Meta's error code, not from the HTTP status. Meta's
   * message can quote a token, so the secrets are taken out.
   */
  static fromReply(status: number, json: unknown, secrets: string[]): GraphError {
    const error = asObject(asObject(json).error);
    const code = typeof error.code === 'number' ? error.code : undefined;
    const subcode = typeof error.error_subcode === 'number' ? error.error_subcode : undefined;
    const said = secrets.reduce(
      (text, secret) => text.replaceAll(secret, '[secret]'),
      [asText(error.message) ?? `HTTP ${status}`, asText(error.error_user_msg)].filter(Boolean).join('. '),
    );
    const message = `Meta says: ${said}${code ? ` (code ${code})` : ''}`;
    return new GraphError(kindOf(code, subcode, status, said), message, { code, subcode });
  }
}

/**
 * Shortens a long message in the middle, because Meta names a wrong field at the very end, after all the right ones.
 */
function cutMiddle(text: string): string {
  return text.length <= 400 ? text : `${cutText(text, 280)}${text.slice(-120)}`;
}

function kindOf(code: number | undefined, subcode: number | undefined, status: number, said: string): GraphErrorKind {
  // Meta gives the code of a temporary failure for a wrong app secret, and for a field that the app may not subscribe
  // to.
  if (/validating client secret/.test(said)) return 'token';
  if (subcode === FIELD_NOT_ALLOWED) return 'permission';
  if (code === undefined) return status === 429 ? 'rateLimit' : status >= 500 ? 'unavailable' : 'other';
  if (RATE_LIMITS.has(code) || (code >= 80_000 && code <= 80_014)) return 'rateLimit';
  if (code === 190 || code === 102) return 'token';
  if (code === 3 || code === 10 || (code >= 200 && code <= 299)) return 'permission';
  if (code === 2200 || code === 2201) return 'callback';
  if (code === 1 || code === 2) return 'unavailable';
  return code === 100 || code === 803 ? 'parameter' : 'other';
}

/** For use in a `catch`: returns a `GraphError` as a value, and throws any other error again. */
export function asGraphError(error: unknown): GraphError {
  if (error instanceof GraphError) return error;
  throw error;
}
