import type { ReactNode } from "react";
import { Table } from "./table.tsx";

interface Point {
  id: string;
  name: string;
  /** One for each series. */
  values: number[];
}

interface Props {
  /** Says in a sentence what the chart shows, for those who cannot see it. */
  summary: string;
  axis: string;
  series: string[];
  points: Point[];
  layout: "stacked" | "grouped";
  format(value: number): string;
}

const MAX_LABELS = 4;

/** Bars, with the same figures as a table beneath. */
export function ColumnChart({ summary, axis, series, points, layout, format }: Props): ReactNode {
  const heightOf = ({ values }: Point): number =>
    layout === "stacked" ? values.reduce((sum, one) => sum + one, 0) : Math.max(...values);
  const top = roundUp(Math.max(0, ...points.map(heightOf)));
  const every = layout === "grouped" ? 1 : Math.ceil(points.length / MAX_LABELS);
  return (
    <figure className={`chart ${layout}`}>
      <div className="plot" role="img" aria-label={summary}>
        <div className="scale">
          {[top, top / 2, 0].map((tick) => (
            <span key={tick}>{format(tick)}</span>
          ))}
        </div>
        <div className="columns">
          {points.map((point, position) => (
            <div key={point.id} className={heightOf(point) > 0 ? "column filled" : "column"}>
              {series.map((name, index) => (
                <span
                  key={name}
                  className={`bar series-${index}`}
                  style={{ height: `${(100 * (point.values[index] ?? 0)) / top}%` }}
                />
              ))}
              {(points.length - 1 - position) % every === 0 && (
                <span className="tick">{point.name}</span>
              )}
              <span className={position < points.length / 2 ? "tip" : "tip flipped"}>
                <strong>{point.name}</strong>
                {series.map((name, index) => (
                  <span key={name}>
                    {name}: {format(point.values[index] ?? 0)}
                  </span>
                ))}
              </span>
            </div>
          ))}
        </div>
      </div>
      <ul className="legend">
        {series.map((name, index) => (
          <li key={name}>
            <span className={`swatch series-${index}`} />
            {name}
          </li>
        ))}
      </ul>
      <details>
        <summary>Show as a table</summary>
        <Table
          rows={points.filter((point) => heightOf(point) > 0)}
          keyOf={({ id }) => id}
          columns={[
            { name: axis, cell: ({ name }) => name },
            ...series.map((name, index) => ({
              name,
              kind: "figure" as const,
              cell: ({ values }: Point) => format(values[index] ?? 0),
            })),
          ]}
        />
      </details>
    </figure>
  );
}

/** Rounds the top of the axis up, so that the middle gridline is a round number too. */
function roundUp(value: number): number {
  if (value === 0) return 2;
  const unit = 10 ** Math.floor(Math.log10(value));
  return ([2, 4, 6, 8].find((step) => step * unit >= value) ?? 10) * unit;
}
