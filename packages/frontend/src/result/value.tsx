// biome-ignore-all lint/suspicious/noArrayIndexKey: a value is read-only, and its entries never move
import type { ReactNode } from "react";
import { isRecord } from "../format/json.ts";
import { label } from "../format/words.ts";
import { Scroll } from "../ui/scroll.tsx";
import { widthFor } from "./cell-width.ts";
import { OutsideLink } from "./link.tsx";

/** Any JSON, laid out to be read: objects as named fields, and lists of flat objects as tables. */
export function Value({ value }: { value: unknown }): ReactNode {
  if (isBlank(value)) return <span className="muted">None</span>;
  if (Array.isArray(value)) {
    if (value.every(isFlat)) return <Rows rows={value} />;
    return (
      <ul className="value-list">
        {value.map((entry, index) => (
          <li key={index}>
            <Value value={entry} />
          </li>
        ))}
      </ul>
    );
  }
  if (isRecord(value)) {
    return (
      <dl className="value-fields">
        {Object.entries(value).map(([name, entry]) => (
          <div
            key={name}
            className={typeof entry === "object" && !isBlank(entry) ? "deep" : undefined}
          >
            <dt>{label(name)}</dt>
            <dd>
              <Value value={entry} />
            </dd>
          </div>
        ))}
      </dl>
    );
  }
  if (typeof value === "boolean") return value ? "Yes" : "No";
  const text = String(value);
  if (/^https?:\/\/\S+$/.test(text)) return <OutsideLink href={text}>{text}</OutsideLink>;
  return <span className="verbatim">{text}</span>;
}

function Rows({ rows }: { rows: Record<string, unknown>[] }): ReactNode {
  const names = [...new Set(rows.flatMap(Object.keys))].filter((name) =>
    rows.some((row) => !isBlank(row[name])),
  );
  const classOf = (name: string): string | undefined =>
    rows.some((row) => typeof row[name] === "number") ? "figure" : undefined;
  return (
    <Scroll className="framed">
      <table>
        <thead>
          <tr>
            {names.map((name) => (
              <th key={name} scope="col" className={classOf(name)}>
                {label(name)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {names.map((name) => (
                <td key={name} className={classOf(name)} style={{ minWidth: widthFor(row[name]) }}>
                  {!isBlank(row[name]) && <Value value={row[name]} />}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
  );
}

function isBlank(value: unknown): boolean {
  if (value === null || value === undefined || value === "") return true;
  return typeof value === "object" && Object.keys(value).length === 0;
}

function isFlat(value: unknown): value is Record<string, unknown> {
  return (
    isRecord(value) &&
    Object.values(value).every((entry) => typeof entry !== "object" || entry === null)
  );
}
