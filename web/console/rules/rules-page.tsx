import { isClean } from '../../../shared/input/reading.ts';
import { readPattern } from '../../../shared/input/topic.ts';
import { path } from '../../common/request.ts';
import { TopicId } from '../../common/topic-id.tsx';
import * as api from '../api.ts';
import { Heading } from '../widgets/layout.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { type Settings, textOf, timingOf } from './describe.ts';

export function RulesPage({ settings }: { settings: Settings }) {
  return (
    <>
      <Heading title="Rules">
        <a class="button" href="#/rules/new">
          New rule
        </a>
      </Heading>
      <Paged list={api.rules.list}>
        {(rules) => (
          <Table
            items={rules}
            keyOf={({ pattern }) => pattern}
            columns={[
              { heading: 'Topics', cell: ({ pattern }) => <RuleLink pattern={pattern} /> },
              { heading: 'Window', cell: (rule) => timingOf(rule, settings) },
              { heading: 'Text', width: 'long', cell: (rule) => textOf(rule) },
            ]}
            empty={`With no rule, a batch closes after ${timingOf({}, settings)}. Add one to change that.`}
          />
        )}
      </Paged>
    </>
  );
}

export function RuleLink({ pattern }: { pattern: string }) {
  return (
    <>
      <a href={path`#/rules/${pattern}`}>{pattern === '*' ? '* (all topics)' : <TopicId topic={pattern} />}</a>{' '}
      {!isClean(pattern, readPattern) && <span class="badge failed">never matches</span>}
    </>
  );
}
