import type { JsonObject } from '../json.ts';

/**
 * The quiet kinds are those that are pushed only to subscriptions that ask for them. They have nothing to do with quiet
 * hours.
 */
export const QUIET_KINDS = ['echo', 'receipt', 'standby', 'history'] as const;

/** The kinds that are pushed by default, and that an inbox has. */
export const USUAL_KINDS = [
  'message',
  'comment',
  'mention',
  'lead',
  'call',
  'failure',
  'review',
  'post',
  'reaction',
  'postback',
  'referral',
  'edit',
  'removal',
  'permission',
  'other',
] as const;

export const KINDS = [...USUAL_KINDS, ...QUIET_KINDS] as const;

/** A change's kind says what happened in one word, which is the same across Meta's products. */
export type Kind = (typeof KINDS)[number];

export function isQuiet(kind: Kind): boolean {
  return (QUIET_KINDS as readonly Kind[]).includes(kind);
}

/** A change is one thing that Meta reported in a callback, such as one comment or one message. */
export interface Change {
  /** The same for every redelivery of this change. */
  id: string;
  topic: string;
  field: string;
  kind: Kind;
  /** Milliseconds since 1970. */
  time: number;
  test: boolean;
  /** Meta's value, whole; null if it sent none. */
  value: unknown;
  /** What Meta put beside `field` and `value`, such as a user change's `verb`. */
  context?: JsonObject;
}

/**
 * A change as it was cut from a callback, before anything is derived from it.
 * `field` is missing on a Messenger or Instagram event, which has none.
 */
export interface RawChange {
  field?: string;
  value?: unknown;
  context?: JsonObject;
  /** The entry's `time`: when Meta sent it, not when it happened. */
  sentAt?: number;
}

/**
 * What identifies a change, so that a redelivery is known. Stored ids are made from `field` and `identity`, so the way
 * in which these two are worked out must never change.
 */
export interface Identity {
  field: string;
  /** What tells this change from the others of its topic and field. */
  identity: unknown;
  /** When it happened, if it says. */
  time?: number;
}

export const MAX_TOPIC_LENGTH = 256;

/**
 * A topic is the Page, account or user that a change is about. It is written `<object>:<id>`, such as
 * `page:410000000000001`.
 */
export function isTopic(topic: string): boolean {
  return topic.length <= MAX_TOPIC_LENGTH && /^[^:]+:./s.test(topic) && topic.isWellFormed();
}

/** A wildcard stands for many topics: `*` for all, and `<object>:*` for all of one object. */
export function isWildcard(text: string): boolean {
  return text === '*' || text.endsWith(':*');
}

export function objectOf(topic: string): string {
  return topic.slice(0, topic.indexOf(':'));
}

export function idOf(topic: string): string {
  return topic.slice(topic.indexOf(':') + 1);
}

/** The dashboard's Test button sends entry id 0. */
export function isTestTopic(topic: string): boolean {
  return topic === `${objectOf(topic)}:0`;
}
