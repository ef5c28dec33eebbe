import type { ComponentChildren } from 'preact';
import { Empty } from './layout.tsx';

export interface Column<Item> {
  heading: string;
  /**
   * Widths do not depend on what the cells hold, so no long text can squeeze a column. Those without one share the
   * rest.
   */
  width?: 'short' | 'medium' | 'long';
  cell(item: Item): ComponentChildren;
}

interface TableProps<Item> {
  items: Item[];
  /** A row's unique key, so that a link in the row keeps the focus while new rows arrive. */
  keyOf(item: Item): string;
  columns: Column<Item>[];
  /** What to say if there are no items. */
  empty?: ComponentChildren;
}

/** Where there is little room, the style sheet turns each row into a list, labelled by `data-label`. */
export function Table<Item>({ items, keyOf, columns, empty }: TableProps<Item>) {
  if (items.length === 0) return <Empty>{empty}</Empty>;
  return (
    <table>
      <thead>
        <tr>
          {columns.map(({ heading, width }) => (
            <th key={heading} scope="col" class={width}>
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item) => (
          <tr key={keyOf(item)}>
            {columns.map(({ heading, cell }) => (
              <td key={heading} data-label={heading}>
                <div>{cell(item)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
