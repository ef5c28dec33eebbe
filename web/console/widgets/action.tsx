import { Form } from '../../common/form.tsx';
import { useForm } from '../../common/use-form.ts';
import { refresh } from './use-live.ts';

/** A button that runs an action. If the action fails it shows why, and otherwise it refreshes the page's data. */
export function Action({ text, run }: { text: string; run(): Promise<unknown> }) {
  const form = useForm({ submit: () => run().then(refresh) });
  return (
    <Form state={form}>
      <div class="row">
        <button type="submit">{text}</button>
      </div>
    </Form>
  );
}
