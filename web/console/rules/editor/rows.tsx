import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Problems } from '../../../common/form.tsx';
import type { Bind, Binding } from '../../../common/use-draft.ts';

interface RowsProps<Row> extends Binding<Row[]> {
  blank: Row;
  /** The text of the button that adds a row. */
  add: string;
  /** Called with a row's position when the focus moves into that row. */
  onEnter?(at: number): void;
  children(bind: Bind<Row>): ComponentChildren;
}

/** A list of rows of fields that can grow. A new row gets the focus. */
export function Rows<Row extends object>({
  name,
  value: rows,
  onChange,
  blank,
  add,
  onEnter,
  children,
}: RowsProps<Row>) {
  const list = useRef<HTMLDivElement>(null);
  const [added, setAdded] = useState(0);
  useLayoutEffect(() => {
    if (added > 0) list.current?.lastElementChild?.querySelector('input')?.focus();
  }, [added]);

  function bindRow(row: Row, at: number): Bind<Row> {
    return (member) => ({
      name: `${name}.${at}.${member}`,
      value: row[member],
      onChange: (value) => onChange(rows.with(at, { ...row, [member]: value })),
    });
  }

  function addRow(): void {
    onChange([...rows, blank]);
    setAdded(added + 1);
  }

  return (
    <>
      <div ref={list} class="rows">
        {rows.map((row, at) => (
          <div class="row" onFocusIn={() => onEnter?.(at)}>
            {children(bindRow(row, at))}
          </div>
        ))}
      </div>
      <Problems name={name} />
      <div class="row">
        <button type="button" onClick={addRow}>
          {add}
        </button>
      </div>
    </>
  );
}
