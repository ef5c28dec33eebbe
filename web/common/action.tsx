import { useEffect } from 'preact/hooks';
import { Form } from './form.tsx';
import { useForm } from './use-form.ts';
import { onRefresh, refresh } from './use-live.ts';

/** The second click of a double click may land on another row's button, which has moved under the pointer. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.preventDefault();
}

/** A button that runs an action. If the action fails it shows why, and otherwise it refreshes the page's data. */
export function Action({ text, run }: { text: string; run(): Promise<unknown> }) {
  const form = useForm({ submit: () => run().then(refresh) });
  // Whatever else the user does on the page may have mended the cause of a failure.
  useEffect(() => onRefresh(() => form.report([])), []);
  return (
    <Form state={form}>
      <div class="row">
        <button type="submit" onClick={ignoreSecondClick}>
          {text}
        </button>
      </div>
    </Form>
  );
}
