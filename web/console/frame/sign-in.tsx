import { useEffect } from 'preact/hooks';
import { TextField } from '../../common/fields.tsx';
import { Form, Submit } from '../../common/form.tsx';
import { SinglePage } from '../../common/single-page.tsx';
import { useDraft } from '../../common/use-draft.ts';
import { useForm } from '../../common/use-form.ts';
import { signInWithKey } from '../session.ts';
import { Failure } from '../widgets/layout.tsx';

/** `problem` is why the link that was opened did not work. */
export function SignIn({ problem, onSignedIn }: { problem?: string; onSignedIn(): Promise<void> }) {
  const [draft, bind] = useDraft({ key: '' });
  const key = draft.key.trim();
  const form = useForm({
    labels: { key: 'API key' },
    // A browser cannot put other characters into a header.
    check: () => (/^[!-~]+$/.test(key) ? [] : [{ field: 'key', message: 'must be plain letters, digits and signs' }]),
    submit: () => signInWithKey(key).then(onSignedIn),
  });
  useEffect(() => document.querySelector('input')?.focus(), []);

  return (
    <SinglePage title="Sign in to graphpush">
      <Failure text={problem} />
      <p class="soft">Open the link that "graphpush console" prints, or give the API key.</p>
      <Form state={form}>
        <TextField {...bind('key')} type="password" required />
        <Submit>Sign in</Submit>
      </Form>
    </SinglePage>
  );
}
