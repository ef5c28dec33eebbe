import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import { type Settings, textOf, timingOf } from '../rules/describe.ts';
import { RuleLink } from '../rules/rules-page.tsx';
import { Fact } from '../widgets/layout.tsx';

export function TopicRule({ topic, rule, settings }: Reply<'topicRule'> & { topic: string; settings: Settings }) {
  return (
    <>
      <dl>
        <Fact name="Rule">{rule ? <RuleLink pattern={rule.pattern} /> : 'None, so the settings apply'}</Fact>
        <Fact name="Window">{timingOf(rule ?? {}, settings)}</Fact>
        <Fact name="Text">{textOf(rule ?? {})}</Fact>
      </dl>
      {rule?.pattern !== topic && (
        <div class="row">
          <a class="button" href={path`#/new-rule/${topic}`}>
            Give it a rule of its own
          </a>
        </div>
      )}
    </>
  );
}
