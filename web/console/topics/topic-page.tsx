import * as api from '../api.ts';
import { ChangeList } from '../changes/change-list.tsx';
import { Card, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { NameForm } from './name-form.tsx';

export function TopicPage({ topic }: { topic: string }) {
  return (
    <>
      <Heading title={topic} />
      <Live source={api.topics.one(topic)}>
        {(named) => (
          <Card title={named.name ?? 'This topic has no name'}>
            <NameForm {...named} />
          </Card>
        )}
      </Live>
      <ChangeList list={api.topics.changes(topic)} everyMs={1500} />
    </>
  );
}
