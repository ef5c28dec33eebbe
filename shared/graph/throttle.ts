import { asArray, asObject, fingerprint, parseJson } from '../json.ts';

const FIRST_WAIT_MS = 30_000;
const LONGEST_WAIT_MS = 3_600_000;

/** Remembers which tokens Meta is throttling, since calling with one prolongs its block. */
export class Throttle {
  readonly #blocks = new Map<string, { until: number; waitMs: number }>();

  /** The time before which this token must not be used. */
  until(token: string): number {
    return this.#blocks.get(fingerprint(token))?.until ?? 0;
  }

  /**
   * Blocks a token for as long as Meta estimates, or else for twice as long as the last time. Calls that were refused
   * together lengthen the block only once.
   */
  block(token: string, headers: Headers, now: number): void {
    const usage = Object.values(asObject(parseJson(headers.get('x-business-use-case-usage') ?? ''))).flatMap(asArray);
    const minutes = Math.max(0, ...usage.map((use) => Number(asObject(use).estimated_time_to_regain_access) || 0));
    const before = this.#blocks.get(fingerprint(token));
    if (before && before.until > now + minutes * 60_000) return;
    const waitMs = minutes * 60_000 || Math.min(before ? 2 * before.waitMs : FIRST_WAIT_MS, LONGEST_WAIT_MS);
    this.#blocks.set(fingerprint(token), { until: now + waitMs, waitMs });
  }

  clear(token: string): void {
    this.#blocks.delete(fingerprint(token));
  }
}
