import type { ReactNode } from "react";
import { Scroll } from "./scroll.tsx";

export interface Column<Row> {
  name: string;
  cell(row: Row): ReactNode;
  /** `main` takes the spare width. */
  kind?: "main" | "figure" | "action";
  /** Left out on a phone. */
  minor?: boolean;
}

interface Props<Row> {
  columns: Column<Row>[];
  rows: Row[];
  keyOf(row: Row): string;
}

export function Table<Row>({ columns, rows, keyOf }: Props<Row>): ReactNode {
  const classOf = ({ kind, minor }: Column<Row>): string => `${kind ?? ""}${minor ? " minor" : ""}`;
  return (
    <Scroll>
      <table className="table">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.name} scope="col" className={classOf(column)}>
                <span className={column.kind === "action" ? "unseen" : undefined}>
                  {column.name}
                </span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map((column) => (
                <td key={column.name} className={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
  );
}
