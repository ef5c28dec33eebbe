import pLimit from 'p-limit';
import { type Part, partIdFor, SEND_MODES, type SendMode } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import type { IdentifiedChange } from '../../shared/callbacks/identify.ts';
import { recordOf } from '../../shared/json.ts';
import { matches } from '../../shared/rules/filter.ts';
import type { Rule } from '../../shared/rules/rule.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Batches } from '../../shared/store/batches/batches.ts';
import type { Claims } from '../../shared/store/batches/claims.ts';
import type { FirstAtOnceLocks } from '../../shared/store/batches/first-at-once-locks.ts';
import { settleAll } from './gather.ts';
import type { ClaimedPart } from './joiner.ts';

export interface ClaimerOptions extends Pick<Runtime, 'settings' | 'clock' | 'telemetry'> {
  claims: Claims;
  firstAtOnceLocks: FirstAtOnceLocks;
  batches: Batches;
}

/** What is left of a topic's parts once the duplicates are dropped. */
export interface Claimed {
  partsByMode: Record<SendMode, ClaimedPart[]>;
  /** Under `firstAtOnce`, the end of the window that started when a change was sent at once. */
  windowEnd?: number;
  /** The errors of the parts that have to be tried again, by part id. */
  failures: Map<string, unknown>;
}

/**
 * The limit is per topic, so that a topic with few changes does not wait behind a flood. The SDK keeps 50 connections.
 */
const CONCURRENT_CLAIMS = 40;

/** Drops the duplicates from a topic's parts, and gives each remaining change the send mode that the rule asks for. */
export function createClaimer(options: ClaimerOptions): (topic: string, rule: Rule, parts: Part[]) => Promise<Claimed> {
  const { claims, firstAtOnceLocks, batches, settings, clock, telemetry } = options;

  /**
   * Under `firstAtOnce`, picks the change to send at once. There is none if the topic has an open batch, or if another
   * part already has the lock for this window.
   */
  async function findFirstAtOnce(
    topic: string,
    rule: Rule,
    parts: ClaimedPart[],
  ): Promise<{ change?: IdentifiedChange; until?: number }> {
    const isCandidate = (change: IdentifiedChange): boolean =>
      matches({}, change) && !rule.urgentKinds?.includes(change.kind);
    const part = parts.find(({ changes }) => changes.some(isCandidate));
    if (!rule.firstAtOnce || (await batches.next(topic)).open || !part) return {};
    const until = clock.now() + (rule.windowSeconds ?? settings.windowSeconds) * 1000;
    const lock = await firstAtOnceLocks.acquire(topic, { part: part.id, until });
    return {
      change: lock?.part === part.id ? part.changes.find(isCandidate) : undefined,
      until: lock?.until || undefined,
    };
  }

  return async (topic, rule, received) => {
    const parts = received.map((part) => ({ ...part, changes: changesOf(part), sent: part.changes.length }));
    parts.sort((a, b) => a.receivedAt - b.receivedAt);
    const first = await findFirstAtOnce(topic, rule, parts);
    const limit = pLimit(CONCURRENT_CLAIMS);
    const claimed: Claimed = {
      partsByMode: recordOf(SEND_MODES, () => []),
      windowEnd: first.until,
      failures: new Map(),
    };

    function sendModeOf(change: IdentifiedChange): SendMode {
      if (rule.urgentKinds?.includes(change.kind)) return 'urgent';
      return change === first.change ? 'first' : 'window';
    }

    async function claim({ id, receivedAt, changes, sent }: (typeof parts)[number]): Promise<void> {
      const won = await settleAll(
        changes.map((change) => limit(() => claims.claim(change.id, id, sendModeOf(change)))),
      );
      if (changes.some((change, index) => change === first.change && !won[index]))
        await firstAtOnceLocks.release(topic, id);
      const duplicates = sent - won.filter(Boolean).length;
      if (duplicates > 0) telemetry.metric('ChangesDuplicate', duplicates);
      for (const mode of SEND_MODES) {
        const fresh = changes.filter((_change, index) => won[index] === mode);
        if (fresh.length > 0) claimed.partsByMode[mode].push({ id: partIdFor(mode, id), receivedAt, changes: fresh });
      }
    }

    await Promise.all(parts.map((part) => claim(part).catch((error) => claimed.failures.set(part.id, error))));
    return claimed;
  };
}
