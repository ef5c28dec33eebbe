import { TopicId } from '../../common/topic-id.tsx';
import { useLive } from '../../common/use-live.ts';
import * as api from '../api.ts';
import { ChangeList } from '../changes/change-list.tsx';
import { PairButton } from '../devices/pair-button.tsx';
import { PACES } from '../paces.ts';
import type { Settings } from '../rules/describe.ts';
import { Card, Failure, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { NameForm } from './name-form.tsx';
import { SubscriberList } from './subscriber-list.tsx';
import { TopicRule } from './topic-rule.tsx';

export function TopicPage({ topic, settings }: { topic: string; settings: Settings }) {
  const { data: named, error } = useLive(api.topics.one(topic));
  const heading = named?.name && (
    <span class="topic">
      <bdi>{named.name}</bdi>
      <small>
        <TopicId topic={topic} />
      </small>
    </span>
  );

  return (
    <>
      <Heading title={topic} shown={heading || <TopicId topic={topic} />}>
        <PairButton topic={topic} />
      </Heading>
      <Failure text={error} />
      {named && (
        <>
          <div class="cards">
            <Card title="The rule that applies">
              <Live source={api.topics.rule(topic)}>
                {({ rule }) => <TopicRule topic={named.topic} rule={rule} settings={settings} />}
              </Live>
            </Card>
            <Card title="What it is called">
              <NameForm {...named} />
            </Card>
          </div>
          <h2>Subscribers</h2>
          <SubscriberList topic={topic} />
        </>
      )}
      <h2>Changes</h2>
      <ChangeList list={api.topics.changes(topic)} {...PACES.changes} />
    </>
  );
}
