import { cleanOf } from '../../../shared/input/reading.ts';
import { doubtAbout, readTopic } from '../../../shared/input/topic.ts';
import { Action } from '../../common/action.tsx';
import { goAfter } from '../../common/address.ts';
import { TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import { problemsAt } from '../../common/problems.ts';
import type { Reply } from '../../common/schemas.ts';
import { SubjectForm } from '../../common/subject-form.tsx';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { refresh } from '../../common/use-live.ts';
import * as api from '../api.ts';
import { DeviceList } from '../devices/devices-page.tsx';
import { PairButton } from '../devices/pair-button.tsx';
import { Card, Heading } from '../widgets/layout.tsx';
import { TopicLink } from '../widgets/links.tsx';
import { Live } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';

export function SubjectPage({ id }: { id: string }) {
  async function remove(): Promise<string | undefined> {
    if (!confirm(`Delete ${id} with its devices and its read state?`)) return undefined;
    await api.subjects.delete(id);
    return '/subjects';
  }

  return (
    <Live source={api.subjects.one(id)}>
      {(subject) => (
        <>
          <Heading title={id} shown={<bdi>{id}</bdi>}>
            <PairButton subject={id} />
            <Action text="Delete" run={() => goAfter(remove)} />
          </Heading>
          <h2>Topics</h2>
          <Topics subject={subject} />
          <h2>Devices</h2>
          <DeviceList list={api.subjects.devices(id)} empty="It has no devices. Pair one above." />
          <Card title="Preferences">
            <SubjectForm preferences={subject} save={(changes) => api.subjects.setPreferences(id, changes)} />
          </Card>
        </>
      )}
    </Live>
  );
}

function Topics({ subject: { id, topics, isLogin } }: { subject: Reply<'subject'> }) {
  async function revoke(topic: string): Promise<void> {
    if (confirm(`Take ${topic} away? Its changes also leave this inbox for good.`))
      await api.subjects.revoke(id, topic);
  }

  return (
    <>
      <Table<string>
        items={topics}
        keyOf={(topic) => topic}
        columns={[
          { heading: 'Topic', cell: (topic) => <TopicLink topic={topic} /> },
          {
            heading: 'Action',
            width: 'medium',
            cell: (topic) => (isLogin ? 'Meta decides' : <Action text="Take away" run={() => revoke(topic)} />),
          },
        ]}
        empty="It has no topics, so it gets nothing."
      />
      {!isLogin && <GrantForm id={id} />}
    </>
  );
}

function GrantForm({ id }: { id: string }) {
  const [draft, bind, setDraft] = useDraft({ topic: '' });
  const reading = readTopic(draft.topic);
  const clean = cleanOf(reading);
  const form = useForm({
    labels: { topic: 'Another topic' },
    check: () => problemsAt('topic', reading),
    async submit() {
      await api.subjects.grant(id, clean ?? draft.topic);
      setDraft({ topic: '' });
      refresh();
    },
  });
  return (
    <Form state={form}>
      <TextField {...bind('topic')} placeholder="page:410000000000001" hint={clean && doubtAbout(clean)} required />
      <div class="row">
        <Submit>Give the topic</Submit>
      </div>
    </Form>
  );
}
