import { TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import type { Reply } from '../../common/schemas.ts';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { refresh } from '../../common/use-live.ts';
import * as api from '../api.ts';

/** Lets the user give a topic a name of their own, or take that away again. */
export function NameForm({ topic, name = '', namedBy }: Reply<'topic'>) {
  const [draft, bind] = useDraft({ name: namedBy === 'user' ? name : '' });
  const form = useForm({
    labels: { name: 'Name' },
    submit: () => api.topics.name(topic, { name: draft.name.trim() || null }).then(refresh),
  });
  const hint =
    namedBy === 'meta' ? (
      <>
        Meta calls it <bdi>{name}</bdi>. A name of yours wins.
      </>
    ) : (
      "Pushes have it in their title. Without it, Meta's applies."
    );
  return (
    <Form state={form}>
      <TextField {...bind('name')} placeholder={namedBy === 'meta' ? name : ''} hint={hint} />
      <div class="row">
        <Submit done="Saved">Save the name</Submit>
      </div>
    </Form>
  );
}
