import pLimit from 'p-limit';
import { matches } from '../../shared/batching/filter.ts';
import { LANES, type Lane, type Part, partIdIn } from '../../shared/batching/part.ts';
import { changesOf } from '../../shared/batching/part-changes.ts';
import type { Rule } from '../../shared/batching/rule.ts';
import type { IdentifiedChange } from '../../shared/callbacks/identify.ts';
import { recordOf } from '../../shared/json.ts';
import type { Runtime } from '../../shared/runtime.ts';
import type { Batches } from '../../shared/store/batches/batches.ts';
import type { Claims } from '../../shared/store/batches/claims.ts';
import type { Firsts } from '../../shared/store/batches/first-at-once-locks.ts';
import { settleAll } from './gather.ts';
import type { ClaimedPart } from './joiner.ts';

export interface ClaimerParts extends Pick<Runtime, 'settings' | 'clock' | 'telemetry'> {
  claims: Claims;
  firsts: Firsts;
  batches: Batches;
}

export interface Claimed {
  lanes: Record<Lane, ClaimedPart[]>;
  /** The end of a window that has begun with a change that went at once. */
  windowEnd?: number;
  /** The errors of the parts that have to be tried again, by part id. */
  failures: Map<string, unknown>;
}

/** Per topic, so that a quiet one does not wait behind a flood. The SDK keeps 50 connections. */
const CONCURRENT_CLAIMS = 40;

/** Drops the duplicates from a topic's parts, and sorts the rest into lanes by the rule. */
export function createClaimer(options: ClaimerParts): (topic: string, rule: Rule, parts: Part[]) => Promise<Claimed> {
  const { claims, firsts, batches, settings, clock, telemetry } = options;

  /** The change that goes at once, if the topic is at rest and no other worker's has. */
  async function findFirst(
    topic: string,
    rule: Rule,
    parts: ClaimedPart[],
  ): Promise<{ change?: IdentifiedChange; until?: number }> {
    const isNews = (change: IdentifiedChange): boolean =>
      matches({}, change) && !rule.urgentKinds?.includes(change.kind);
    const part = parts.find(({ changes }) => changes.some(isNews));
    if (!rule.firstAtOnce || (await batches.next(topic)).open || !part) return {};
    const until = clock.now() + (rule.windowSeconds ?? settings.windowSeconds) * 1000;
    const first = await firsts.take(topic, { part: part.id, until });
    return {
      change: first?.part === part.id ? part.changes.find(isNews) : undefined,
      until: first?.until || undefined,
    };
  }

  return async (topic, rule, received) => {
    const parts = received.map((part) => ({ ...part, changes: changesOf(part), sent: part.changes.length }));
    parts.sort((a, b) => a.receivedAt - b.receivedAt);
    const first = await findFirst(topic, rule, parts);
    const limit = pLimit(CONCURRENT_CLAIMS);
    const claimed: Claimed = { lanes: recordOf(LANES, () => []), windowEnd: first.until, failures: new Map() };

    function laneOf(change: IdentifiedChange): Lane {
      if (rule.urgentKinds?.includes(change.kind)) return 'urgent';
      return change === first.change ? 'first' : 'window';
    }

    async function claim({ id, receivedAt, changes, sent }: (typeof parts)[number]): Promise<void> {
      const won = await settleAll(changes.map((change) => limit(() => claims.claim(change.id, id, laneOf(change)))));
      if (changes.some((change, index) => change === first.change && !won[index])) await firsts.giveBack(topic, id);
      const duplicates = sent - won.filter(Boolean).length;
      if (duplicates > 0) telemetry.metric('ChangesDuplicate', duplicates);
      for (const lane of LANES) {
        const fresh = changes.filter((_change, index) => won[index] === lane);
        if (fresh.length > 0) claimed.lanes[lane].push({ id: partIdIn(lane, id), receivedAt, changes: fresh });
      }
    }

    await Promise.all(parts.map((part) => claim(part).catch((error) => claimed.failures.set(part.id, error))));
    return claimed;
  };
}
