import { GraphPushError } from '../../../client/index.ts';
import { goTo } from '../../common/address.ts';
import { TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import { path } from '../../common/request.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import * as api from '../api.ts';
import { wordsIn } from '../typed-text.ts';
import { Cancel, DialogButton } from '../widgets/dialog-button.tsx';
import { Heading } from '../widgets/layout.tsx';
import { SubjectLink } from '../widgets/links.tsx';
import { Paged } from '../widgets/live.tsx';
import { Table } from '../widgets/table.tsx';
import { Time } from '../widgets/values.tsx';

export function SubjectsPage() {
  return (
    <>
      <Heading title="Subjects">
        <DialogButton text="New subject" title="Make a subject">
          {(close) => <NewSubjectForm close={close} />}
        </DialogButton>
      </Heading>
      <Paged list={api.subjects.list}>
        {(subjects) => (
          <Table
            items={subjects}
            keyOf={({ id }) => id}
            columns={[
              { heading: 'Subject', cell: ({ id }) => <SubjectLink id={id} /> },
              { heading: 'Topics', width: 'medium', cell: ({ topicCount }) => topicCount },
              { heading: 'Made', width: 'medium', cell: ({ createdAt }) => <Time at={createdAt} /> },
            ]}
            empty="There are no subjects. A subject is a person, with topics, devices and an inbox."
          />
        )}
      </Paged>
    </>
  );
}

async function isTaken(id: string): Promise<boolean> {
  try {
    return Boolean(await api.subjects.one(id).load());
  } catch (error) {
    if (error instanceof GraphPushError && error.status === 404) return false;
    throw error;
  }
}

function NewSubjectForm({ close }: { close(): void }) {
  const [draft, bind] = useDraft({ id: '', topics: '' });
  const form = useForm({
    labels: { id: 'Id', topics: 'Topics' },
    async submit() {
      const id = draft.id.trim();
      // Saving would replace the topics of the subject that has this id.
      if (await isTaken(id)) throw new Error('There is a subject with this id already.');
      await api.subjects.save(id, { topics: wordsIn(draft.topics) });
      goTo(path`/subjects/${id}`);
    },
    check: () => (draft.id.trim() ? [] : [{ field: 'id', message: 'is required' }]),
  });
  return (
    <Form state={form}>
      <TextField {...bind('id')} hint="Your own name for the person, such as customer-17" />
      <TextField {...bind('topics')} placeholder="page:410000000000001" hint="Put commas between several." />
      <div class="row">
        <Submit>Make the subject</Submit>
        <Cancel close={close} />
      </div>
    </Form>
  );
}
