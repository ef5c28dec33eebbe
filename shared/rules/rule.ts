import { type Kind, objectOf } from '../callbacks/change.ts';
import type { NativeOptions } from '../push/channel.ts';

/** Liquid templates. What is left out keeps its default text. */
export interface Template {
  title?: string;
  body?: string;
}

/** How a topic's changes are batched. */
export interface Timing {
  /** The window is how long a batch stays open for more changes: it closes this long after its first one. */
  windowSeconds?: number;
  /**
   * Makes the window slide: it ends `windowSeconds` after the latest change, but no later than this after the first.
   */
  maxWindowSeconds?: number;
  /** A batch closes at once when it holds this many changes or more. */
  maxChanges?: number;
  /** The change that would open a batch is pushed at once, and only those that follow it wait. */
  firstAtOnce?: boolean;
  /** These kinds skip the window and quiet hours. */
  urgentKinds?: Kind[];
}

/** The members of a rule that say how a topic's pushes look and how they are sent. */
export interface Presentation extends NativeOptions {
  priority?: 'high' | 'normal';
  ttlSeconds?: number;
  /** A Liquid template for what a tap opens. */
  link?: string;
  /** By locale, such as `de-CH` or `de`, or `default`. */
  templates?: Record<string, Template>;
  /** Liquid templates for values that the app gets beside `batchId`, by name. */
  data?: Record<string, string>;
  /** Keeps everything that people wrote out of the pushes. */
  private?: boolean;
}

/** A rule is the user's settings for the topics that match one pattern. */
export interface Rule extends Timing, Presentation {}

export const DEFAULT_TTL_SECONDS = 86_400;
/** Records are kept for 15 days, and a push must end before its record does. */
export const MAX_TTL_SECONDS = 14 * 86_400;

/**
 * The patterns that a topic matches, most specific first. Only the first that has a rule is used; rules are not merged.
 */
export function patternsOf(topic: string): string[] {
  return [...new Set([topic, `${objectOf(topic)}:*`, '*'])];
}

export function presentationOf(rule: Rule): Presentation {
  const { priority, ttlSeconds, link, templates, data, sound, android, apns } = rule;
  return { priority, ttlSeconds, link, templates, data, sound, android, apns, private: rule.private };
}
