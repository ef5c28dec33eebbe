// Batch requests: several reads in one call, each of which succeeds or fails alone.

import { parseLossless } from '../callbacks/lossless-json.ts';
import { asArray, asObject, asText, isObject, type JsonObject } from '../json.ts';
import { GraphError } from './graph-error.ts';

export const MAX_BATCH_READS = 50;

/** What Meta gave for one read, or why it gave nothing. */
export type ReadResult = JsonObject | GraphError;

export function isThrottled(result: ReadResult | undefined): boolean {
  return result instanceof GraphError && result.kind === 'rateLimit';
}

export function toBatchForm(relativeUrls: string[], accessToken: string): URLSearchParams {
  return new URLSearchParams({
    // Meta's documents have a batch's token in its form, and do not say that a header will do.
    access_token: accessToken,
    include_headers: 'false',
    batch: JSON.stringify(relativeUrls.map((relative_url) => ({ method: 'GET', relative_url }))),
  });
}

/** One result for each of `count` reads, in order. */
export function fromBatchReply(reply: unknown, count: number, secrets: string[]): ReadResult[] {
  return Array.from({ length: count }, (_, at) => {
    const item = asArray(reply)[at];
    // Meta gives null for a read that it had no time for.
    if (!isObject(item)) return new GraphError('unavailable', 'Meta did not finish this read');
    const json = parseBody(asText(item.body) ?? '');
    const succeeded = item.code === 200 && isObject(json) && asObject(json).error === undefined;
    return succeeded ? json : GraphError.fromReply(Number(item.code), json, secrets);
  });
}

/** Undefined if it is not JSON. */
export function parseBody(text: string): unknown {
  try {
    return parseLossless(text).value;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
}
