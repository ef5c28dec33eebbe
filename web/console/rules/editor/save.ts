import { privacyWarnings } from '../../../../shared/rules/privacy.ts';
import type { Reply } from '../../../common/schemas.ts';
import * as api from '../../api.ts';

type Rule = Reply<'rule'>;

/**
 * What saving `rule` among `rules` would do that the user may not expect. `opened` is the rule that the editor began
 * with.
 */
export function warningsOf(rule: Rule, opened: Rule | undefined, rules: Rule[]): string[] {
  const others = rules.filter(({ pattern }) => pattern !== rule.pattern && pattern !== opened?.pattern);
  return [...replacementWarnings(rule, opened, rules), ...privacyWarnings(rule, others)];
}

function replacementWarnings(rule: Rule, opened: Rule | undefined, rules: Rule[]): string[] {
  const replaced = rules.find(({ pattern }) => pattern === rule.pattern);
  if (!replaced && opened?.pattern === rule.pattern)
    return [`The rule for ${rule.pattern} has been deleted since you opened it. Saving makes it anew.`];
  if (!replaced || JSON.stringify(replaced) === JSON.stringify(opened)) return [];
  const what =
    opened?.pattern === rule.pattern
      ? `The rule for ${rule.pattern} has been changed since you opened it.`
      : `There is a rule for ${rule.pattern} already.`;
  const loss = replaced.private && !rule.private ? ' It is private, and this one is not.' : '';
  return [`${what} Saving replaces all of it.${loss}`];
}

/**
 * Saves a rule, after asking if there is anything to warn of. Resolves to whether it was saved. The rules are read
 * again first, because someone may have changed them while the editor was open.
 */
export async function saveRule(rule: Rule, opened: Rule | undefined): Promise<boolean> {
  const rules = await api.rules.list.all.load();
  const warnings = warningsOf(rule, opened, rules);
  if (warnings.length > 0 && !confirm([...warnings, 'Save it anyway?'].join('\n\n'))) return false;
  const { pattern, ...body } = rule;
  await api.rules.save(pattern, body);
  // A rule that was stored under a mistyped pattern has now moved to the clean one.
  const left = opened?.pattern !== pattern && rules.find((other) => other.pattern === opened?.pattern);
  if (left) await api.rules.delete(left.pattern);
  return true;
}
