import type { ReactNode } from "react";
import { type Schema, variantsOf } from "../form/schema.ts";
import { isRecord } from "../format/json.ts";
import { label } from "../format/words.ts";

interface Measure {
  name: string;
  value: number;
  max: number;
}

/**
 * What a reader looks for first, found by shape and never by agent: a number with a small maximum is
 * a score, an enum is a verdict, and `x` beside `max_x` is a meter.
 */
export function Highlights({ output, schema }: { output: unknown; schema: Schema }): ReactNode {
  if (!isRecord(output)) return null;
  const fields = Object.entries(output).map(([key, value]) => ({
    name: label(key),
    value,
    shape: variantsOf(schema.properties?.[key] ?? {}, schema)[0].schema,
  }));
  const scores = fields.flatMap(({ name, value, shape: { maximum: max = 0 } }) =>
    typeof value === "number" && max > 0 && max <= 100 ? [{ name, value, max }] : [],
  );
  const verdicts = fields.filter(({ value, shape }) => typeof value === "string" && shape.enum);
  const meters = fields.flatMap(({ name, value }) => meterOf(name, value) ?? []);
  if (scores.length + meters.length === 0) return null;
  return (
    <div className="highlights">
      {scores.map((score) => (
        <Ring key={score.name} {...score} />
      ))}
      {verdicts.map(({ name, value }) => (
        <div key={name}>
          <div className="caption">{name}</div>
          <div className="figure-value">{label(String(value))}</div>
        </div>
      ))}
      {meters.length > 0 && (
        <div className="meters">
          {meters.map(({ name, value, max }) => (
            <div key={name}>
              <span>{name}</span>
              <span className="muted">
                {value}/{max}
              </span>
              <span className="track">
                <span style={{ width: `${share(value, max)}%` }} />
              </span>
            </div>
          ))}
        </div>
      )}
    </div>
  );
}

function Ring({ name, value, max }: Measure): ReactNode {
  return (
    <div className="ring" role="img" aria-label={`${name}: ${value} of ${max}`}>
      <svg viewBox="0 0 40 40" aria-hidden="true">
        <circle cx="20" cy="20" r="18" />
        <circle
          cx="20"
          cy="20"
          r="18"
          pathLength="100"
          strokeDasharray={`${share(value, max)} 100`}
        />
      </svg>
      <span>
        <strong>{value}</strong>/{max}
      </span>
    </div>
  );
}

function meterOf(name: string, field: unknown): Measure | undefined {
  if (!isRecord(field)) return undefined;
  for (const [key, value] of Object.entries(field)) {
    const max = field[`max_${key}`];
    if (typeof value === "number" && typeof max === "number" && max > 0)
      return { name, value, max };
  }
  return undefined;
}

function share(value: number, max: number): number {
  return Math.min(100, Math.max(0, (100 * value) / max));
}
