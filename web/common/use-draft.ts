import { useState } from 'preact/hooks';

/** The props that tie a field to one value. */
export interface Binding<Value> {
  name: string;
  value: Value;
  onChange(value: Value): void;
}

export type Bind<Draft> = <Name extends keyof Draft & string>(name: Name) => Binding<Draft[Name]>;

/**
 * The members of `now` that differ from `before`. A form sends only those, so that it does not undo what was changed
 * elsewhere in the meantime.
 */
export function editsOf<Body extends object>(now: Body, before: Body): Partial<Body> {
  const isEdited = ([name, value]: [string, unknown]): boolean =>
    JSON.stringify(value) !== JSON.stringify(before[name as keyof Body]);
  return Object.fromEntries(Object.entries(now).filter(isEdited)) as Partial<Body>;
}

/**
 * Holds what has been typed into a form.
 *
 * @example
 * const [draft, bind] = useDraft({ topic: '' });
 * <TextField {...bind('topic')} />;
 */
export function useDraft<Draft extends object>(initial: Draft): [Draft, Bind<Draft>, (draft: Draft) => void] {
  const [draft, setDraft] = useState(initial);
  const bind: Bind<Draft> = (name) => ({
    name,
    value: draft[name],
    onChange: (value) => setDraft((before) => ({ ...before, [name]: value })),
  });
  return [draft, bind, setDraft];
}
