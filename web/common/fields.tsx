// The fields of a Form. Each takes its label from the form, so that a problem names the field just as the page does.
import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import { Problems, useEnclosingForm } from './form.tsx';
import type { Binding } from './use-draft.ts';

interface FieldProps<Value> extends Binding<Value> {
  hint?: ComponentChildren;
}

interface TextProps extends FieldProps<string> {
  placeholder?: string | number;
}

interface InputProps extends TextProps {
  type?: 'text' | 'password' | 'url' | 'time';
  required?: boolean;
  /** The id of a `datalist` with suggestions. */
  list?: string;
}

/** The attributes that tie a control to its label, its hint and its problems. */
interface Control {
  id: string;
  name: string;
  value: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
  onInput(event: { currentTarget: { value: string } }): void;
}

function Field(props: FieldProps<string> & { children(control: Control): ComponentChildren }) {
  const { name, value, onChange, hint, children } = props;
  const form = useEnclosingForm();
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{form.labels[name]}</label>
      {children({
        id,
        name,
        value,
        'aria-invalid': form.messagesAt(name).length > 0,
        'aria-describedby': `${id}-problems ${id}-hint`,
        onInput({ currentTarget }) {
          form.edited(name);
          onChange(currentTarget.value);
        },
      })}
      <Problems name={name} id={`${id}-problems`} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function TextField({ type = 'text', placeholder = '', required, list, ...field }: InputProps) {
  const attributes = { required, list, placeholder: String(placeholder), spellcheck: false };
  return (
    <Field {...field}>
      {(control) => (
        <input {...control} {...attributes} type={type as 'text'} dir="auto" autocomplete="off" autocapitalize="none" />
      )}
    </Field>
  );
}

export function TextArea({ placeholder = '', rows = 2, ...field }: TextProps & { rows?: number }) {
  return (
    <Field {...field}>{(control) => <textarea {...control} rows={rows} placeholder={String(placeholder)} />}</Field>
  );
}

interface SelectProps<Value extends string> extends FieldProps<Value> {
  /** The text of each choice, by its value. */
  choices: Partial<Record<Value, string>>;
}

export function SelectField<Value extends string>({ choices, onChange, ...field }: SelectProps<Value>) {
  return (
    <Field {...field} onChange={(value) => onChange(value as Value)}>
      {(control) => (
        <select {...control}>
          {Object.entries<string | undefined>(choices).map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox({ name, value, onChange }: Binding<boolean>) {
  const form = useEnclosingForm();
  function toggle(): void {
    form.edited(name);
    onChange(!value);
  }
  return (
    <div>
      <label class="checkbox">
        <input type="checkbox" name={name} checked={value} onChange={toggle} />
        {form.labels[name]}
      </label>
      <Problems name={name} />
    </div>
  );
}

interface ChoicesProps<Value extends string> extends Binding<Value[]> {
  /** The text of each choice, by its value. */
  choices: Partial<Record<Value, string>>;
}

/** A group of checkboxes. Its value has those that are checked, in the order of the choices. */
export function Choices<Value extends string>({ name, value, onChange, choices }: ChoicesProps<Value>) {
  const form = useEnclosingForm();
  const all = Object.keys(choices) as Value[];
  function toggle(toggled: Value): void {
    form.edited(name);
    onChange(all.filter((one) => value.includes(one) !== (one === toggled)));
  }
  return (
    <fieldset>
      <legend>{form.labels[name]}</legend>
      <div class="choices">
        {all.map((one) => (
          <label key={one}>
            <input type="checkbox" checked={value.includes(one)} onChange={() => toggle(one)} />
            {choices[one]}
          </label>
        ))}
      </div>
      <Problems name={name} />
    </fieldset>
  );
}
