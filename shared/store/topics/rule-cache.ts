import { sharedRead } from '../../cache.ts';
import { patternsOf, type Rule } from '../../rules/rule.ts';
import type { StoreContext } from '../context.ts';
import { type FirstRules, Rules } from './rules.ts';

/** Up to this many rules are read in one go. A topic's rule among any others is read when it is first needed. */
const READ_AT_ONCE = 200;
/** The rules are read anew after this long, in case a crashed writer or an earlier version left the revision as it was. */
const MAX_AGE_MS = 5 * 60_000;
const MAX_PATTERNS = 100_000;

interface Known extends Omit<FirstRules, 'rules'> {
  rules: Map<string, Rule | undefined>;
  readAt: number;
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

  const knownAsOf = sharedRead(async (): Promise<Known> => {
    const kept = known;
    const readAt = clock.now();
    const isUsable = kept && readAt - kept.readAt < MAX_AGE_MS && kept.rules.size < MAX_PATTERNS;
    if (isUsable && (await rules.revision()) === kept.revision) return kept;
    known = { ...(await rules.first(READ_AT_ONCE)), readAt };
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
