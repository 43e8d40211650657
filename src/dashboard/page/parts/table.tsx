import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  /** `main` takes the room that is left, and its link makes the whole row one. */
  kind?: "main" | "number" | "actions";
  /** The width of table from which it is shown. */
  from?: "medium" | "wide";
  /** Makes it sortable: numbers from the largest, text from A. */
  order?: (row: Row) => number | string;
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  keyOf: (row: Row) => string;
  chosen?: string;
}

export const Table = <Row,>({ label, columns, rows, keyOf, chosen }: TableProps<Row>): VNode => {
  const [sortedBy, sortBy] = useState<string>();
  const order = columns.find(({ title }) => title === sortedBy)?.order;
  const sorted = order ? rows.toSorted((one, other) => compare(order(one), order(other))) : rows;
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => {
              const { title, kind, order } = column;
              const direction = kind === "number" ? "descending" : "ascending";
              const toggle = (): void => sortBy(title === sortedBy ? undefined : title);
              return (
                <th key={title} class={classOf(column)} aria-sort={title === sortedBy ? direction : undefined}>
                  {order ? (
                    <button type="button" onClick={toggle}>
                      {title}
                    </button>
                  ) : (
                    <span>{title}</span>
                  )}
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {sorted.map((row) => (
            <tr key={keyOf(row)} aria-current={keyOf(row) === chosen}>
              {columns.map((column) => (
                <td key={column.title} class={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
};

const classOf = <Row,>({ kind, from }: Column<Row>): string => [kind, from && `from-${from}`].join(" ").trim();

const compare = (one: number | string, other: number | string): number =>
  typeof one === "number" ? Number(other) - one : one.localeCompare(String(other), "en", { numeric: true });
