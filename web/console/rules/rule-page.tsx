import { cleanOf } from '../../../shared/input/reading.ts';
import { readPattern } from '../../../shared/input/topic.ts';
import { patternsOf } from '../../../shared/rules/rule.ts';
import { Action } from '../../common/action.tsx';
import { goAfter } from '../../common/address.ts';
import type { Reply } from '../../common/schemas.ts';
import * as api from '../api.ts';
import { Empty, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import type { Settings } from './describe.ts';
import { RuleEditor } from './editor/rule-editor.tsx';

interface RulePageProps {
  pattern: string;
  settings: Settings;
}

/** The rule of the first of these patterns that has one. */
function firstRule(rules: Reply<'rule'>[], patterns: (string | undefined)[]): Reply<'rule'> | undefined {
  return patterns.map((pattern) => rules.find((rule) => rule.pattern === pattern)).find(Boolean);
}

/** A rule inherits nothing, so a new one for a given topic starts as a copy of the rule that applies to it now. */
export function NewRulePage({ pattern, settings }: RulePageProps) {
  const patterns = pattern ? patternsOf(pattern) : [];
  return (
    <>
      <Heading title="New rule" />
      <Live source={api.rules.list.all}>
        {(rules) => (
          <RuleEditor pattern={pattern} model={firstRule(rules, patterns)} rules={rules} settings={settings} />
        )}
      </Live>
    </>
  );
}

/** Deletes a rule by the list's spelling, which also works for a mistyped pattern. Gives the route to go to. */
async function remove({ pattern, private: isPrivate }: Reply<'rule'>): Promise<string | undefined> {
  const loss = isPrivate ? ' It is private, so without it pushes may show what people wrote.' : '';
  if (!confirm(`Delete the rule for ${pattern}?${loss}`)) return undefined;
  // If a mistyped rule is gone already, the API takes its spelling for the clean one, which may be another rule.
  const rules = await api.rules.list.all.load();
  if (rules.some((rule) => rule.pattern === pattern)) await api.rules.delete(pattern);
  return '/rules';
}

/** Shows the rule that is stored under the pattern as it is spelled, or else under its clean form. */
export function RulePage({ pattern, settings }: RulePageProps) {
  const spellings = [pattern, cleanOf(readPattern(pattern))];
  return (
    <Live source={api.rules.list.all}>
      {(rules) => {
        const stored = firstRule(rules, spellings);
        return (
          <>
            <Heading title={`Rule for ${stored?.pattern ?? pattern}`}>
              {stored && <Action text="Delete" run={() => goAfter(() => remove(stored))} />}
            </Heading>
            {stored ? (
              <RuleEditor
                key={stored.pattern}
                pattern={stored.pattern}
                stored={stored}
                rules={rules}
                settings={settings}
              />
            ) : (
              <Empty>There is no rule with this pattern.</Empty>
            )}
          </>
        );
      }}
    </Live>
  );
}
