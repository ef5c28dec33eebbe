import { sharedRead } from '../../cache.ts';
import { patternsOf, type Rule } from '../../rules/rule.ts';
import type { StoreContext } from '../context.ts';
import { type FirstRules, Rules } from './rules.ts';

/** Up to this many rules are read in one go. A topic's rule among any others is read when it is first needed. */
const READ_AT_ONCE = 1000;
/** That read is made no more often than this. While rules keep changing, each is read when it is needed. */
const MIN_AGE_MS = 10_000;
/** It is made again after this long, in case a crashed writer or an earlier version left the revision as it was. */
const MAX_AGE_MS = 5 * 60_000;
const MAX_PATTERNS = 100_000;

interface Known extends Omit<FirstRules, 'rules'> {
  rules: Map<string, Rule | undefined>;
  readAt: number;
  until: number;
}

/** Gives the rule of a topic's most specific pattern, or an empty one, as it is at a time or later. */
export type RuleCache = (topic: string, time: number) => Promise<Rule>;

/**
 * All the rules share one key, which a read for each topic would overrun. With this, an invocation reads only their
 * revision, and a changed rule still applies to the very next batch.
 */
export function createRuleCache(context: StoreContext): RuleCache {
  const { clock } = context;
  const rules = new Rules(context);
  let known: Known | undefined;

  async function refreshed(kept: Known | undefined): Promise<Known> {
    const now = clock.now();
    if (kept && now < kept.until && kept.rules.size < MAX_PATTERNS) {
      const revision = await rules.revision();
      if (revision === kept.revision) return kept;
      const until = kept.readAt + MIN_AGE_MS;
      if (now < until) return { ...kept, revision, rules: new Map(), isAll: false, until };
    }
    return { ...(await rules.first(READ_AT_ONCE)), readAt: now, until: now + MAX_AGE_MS };
  }

  const knownAsOf = sharedRead(async () => {
    known = await refreshed(known);
    return known;
  }, clock);

  return async (topic, time) => {
    const current = await knownAsOf(time);
    const patterns = patternsOf(topic);
    const unknown = current.isAll ? [] : patterns.filter((pattern) => !current.rules.has(pattern));
    const found = await rules.getAll(unknown);
    for (const pattern of unknown) current.rules.set(pattern, found.get(pattern));
    return patterns.map((pattern) => current.rules.get(pattern)).find(Boolean) ?? {};
  };
}
