import { type ComponentChildren, createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { FormState } from './use-form.ts';

const FormContext = createContext<FormState | undefined>(undefined);

export function useEnclosingForm(): FormState {
  const form = useContext(FormContext);
  if (!form) throw new Error('A field has to be inside a Form.');
  return form;
}

/** After a failed submission the focus moves to the first wrong field, which may be far from the button. */
export function Form({ state, children }: { state: FormState; children: ComponentChildren }) {
  const element = useRef<HTMLFormElement>(null);
  const [failures, setFailures] = useState(0);
  useEffect(() => element.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [failures]);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (!(await state.submit())) setFailures((count) => count + 1);
  }

  return (
    <form ref={element} class="stack" aria-busy={state.stage === 'busy'} onSubmit={submit}>
      <FormContext.Provider value={state}>
        {children}
        <Problems />
      </FormContext.Provider>
    </form>
  );
}

/** The problems of one field, or without a name those of the form as a whole. */
export function Problems({ name, id }: { name?: string; id?: string }) {
  const messages = useEnclosingForm().messagesAt(name);
  if (messages.length === 0) return null;
  return (
    <p id={id} class="error" role="alert">
      {messages.join('\n')}
    </p>
  );
}

/** `done` is shown beside the button from a success until the next edit. */
export function Submit({ done, children }: { done?: string; children: string }) {
  const { stage } = useEnclosingForm();
  return (
    <>
      <button type="submit" class="primary">
        {children}
      </button>
      {done && <small role="status">{stage === 'done' && done}</small>}
    </>
  );
}
