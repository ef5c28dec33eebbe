import { TextField } from '../common/fields.tsx';
import { Form, Submit } from '../common/form.tsx';
import { useDraft } from '../common/use-draft.ts';
import { useForm } from '../common/use-form.ts';
import { isInstalled } from './browser.ts';

/** A Home Screen app has no address bar, so a new link has to be pasted in. */
export function NewLinkForm() {
  const [draft, bind] = useDraft({ link: '' });
  const form = useForm({
    labels: { link: 'A new pairing link' },
    submit: async () => location.assign(`pair${new URL(draft.link).hash || '#'}`),
  });
  if (!isInstalled) return null;
  return (
    <Form state={form}>
      <TextField {...bind('link')} type="url" required />
      <Submit>Open</Submit>
    </Form>
  );
}
