// What every channel's payload holds, and how it is made to fit.
import { cutText } from '../text.ts';
import type { Push } from './channel.ts';

/** A push's text, and the members that stand beside one another at the top of its payload. */
export interface Content {
  text: { title: string; body: string };
  members: Pick<Push, 'batchId' | 'topic' | 'count' | 'unread' | 'link' | 'latest'>;
}

/** The names that custom data cannot have, since a payload uses them or may come to. */
export const OWN_MEMBERS = [
  'batchId',
  'topic',
  'count',
  'link',
  'latest',
  'unread',
  'title',
  'body',
  'tag',
  'sound',
  'silent',
  'channelId',
];

const MAX_TITLE_BYTES = 256;
const LEAST_BODY_BYTES = 120;
const LEAST_VALUE_BYTES = 32;

const jsonBytes = (text: string): number => Buffer.byteLength(JSON.stringify(text)) - 2;

/** Cuts text until it takes at most so many bytes of JSON. */
export const cutToBytes = (text: string, bytes: number): string => cutText(text, bytes, jsonBytes);

/**
 * The JSON of a payload, within `maxBytes`. The body is cut first, then the longest values of the custom data. If
 * that is not enough, `latest` goes without its `ref`.
 */
export function fitPayload(push: Push, maxBytes: number, payload: (content: Content) => unknown): string {
  const { batchId, topic, count, unread, link } = push;
  const title = cutToBytes(push.title, MAX_TITLE_BYTES);

  function toJson(bodyBytes: number, valueBytes: number, latest = push.latest): string {
    const data = Object.entries(push.data ?? {}).map(([key, value]) => [key, cutToBytes(value, valueBytes)]);
    const members = { ...Object.fromEntries(data), batchId, topic, count, unread, link, latest };
    return JSON.stringify(payload({ text: { title, body: cutToBytes(push.body, bodyBytes) }, members }));
  }

  /** Searches for the largest size limit, from `least` up, with which the payload fits. Returns that payload's JSON. */
  function largest(least: number, jsonWith: (bytes: number) => string): string | undefined {
    let best: string | undefined;
    let low = least;
    let high = maxBytes;
    // The first try is the full size, since most payloads fit whole.
    for (let bytes = maxBytes; low <= high; bytes = (low + high) >> 1) {
      const json = jsonWith(bytes);
      if (Buffer.byteLength(json) > maxBytes) {
        high = bytes - 1;
      } else {
        best = json;
        low = bytes + 1;
      }
    }
    return best;
  }

  return (
    largest(LEAST_BODY_BYTES, (bytes) => toJson(bytes, maxBytes)) ??
    largest(LEAST_VALUE_BYTES, (bytes) => toJson(LEAST_BODY_BYTES, bytes)) ??
    toJson(LEAST_BODY_BYTES, LEAST_VALUE_BYTES, push.latest && { ...push.latest, ref: {} })
  );
}
