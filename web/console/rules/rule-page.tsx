import { patternsOf } from '../../../shared/rules/rule.ts';
import * as api from '../api.ts';
import { goTo } from '../frame/address.ts';
import { Action } from '../widgets/action.tsx';
import { Empty, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import type { Settings } from './describe.ts';
import { RuleEditor } from './editor/rule-editor.tsx';

interface RulePageProps {
  pattern: string;
  settings: Settings;
}

/** A rule inherits nothing, so a new one for a given topic starts as a copy of the rule that applies to it now. */
export function NewRulePage({ pattern, settings }: RulePageProps) {
  const patterns = pattern ? patternsOf(pattern) : [];
  return (
    <>
      <Heading title="New rule" />
      <Live source={api.rules.list.all}>
        {(rules) => {
          const [model] = patterns.flatMap((wider) => rules.filter((rule) => rule.pattern === wider));
          return <RuleEditor pattern={pattern} model={model} rules={rules} settings={settings} />;
        }}
      </Live>
    </>
  );
}

/** The rule is taken from the list and deleted by the list's spelling, which also works for a mistyped pattern. */
export function RulePage({ pattern, settings }: RulePageProps) {
  async function remove(isPrivate = false): Promise<void> {
    const loss = isPrivate ? ' It is private, so without it pushes may show what people wrote.' : '';
    if (!confirm(`Delete the rule for ${pattern}?${loss}`)) return;
    // If a mistyped rule is gone already, the API takes its spelling for the clean one, which may be another rule.
    const rules = await api.rules.list.all.load();
    if (rules.some((rule) => rule.pattern === pattern)) await api.rules.delete(pattern);
    goTo('/rules');
  }

  return (
    <Live source={api.rules.list.all}>
      {(rules) => {
        const stored = rules.find((rule) => rule.pattern === pattern);
        return (
          <>
            <Heading title={`Rule for ${pattern}`}>
              {stored && <Action text="Delete" run={() => remove(stored.private)} />}
            </Heading>
            {stored ? (
              <RuleEditor pattern={pattern} stored={stored} rules={rules} settings={settings} />
            ) : (
              <Empty>There is no rule with this very pattern.</Empty>
            )}
          </>
        );
      }}
    </Live>
  );
}
