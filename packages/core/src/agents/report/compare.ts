import * as z from "zod";
import type { Decimal } from "../../shared/figures/decimal.ts";
import type { Metric } from "./metric.ts";

const number = z.number().nullable();

export const comparison = z.object({
  name: z.string(),
  unit: z.string().nullable(),
  current: number,
  previous: number,
  change: number.describe('In percentage points when the unit is "%"'),
  change_percent: number.describe("Null unless the previous value is above zero"),
  trend: z.enum(["improved", "worsened", "unchanged"]).nullable(),
  target: number,
  target_gap: number.describe("The current value minus the target"),
  target_met: z.boolean().nullable(),
  lower_is_better: z.boolean(),
  note: z.string().nullable(),
});

export type Comparison = z.infer<typeof comparison>;

export function compare(metric: Metric): Comparison {
  const { current, previous, target } = metric.values;
  const good = metric.lowerIsBetter ? -1 : 1;
  const change = current && previous && current.minus(previous);
  const gap = current && target && current.minus(target);
  // A percentage change from zero is undefined, and one from a negative value has the wrong sign.
  const percent = change && previous?.gt(0) ? change.times(100).div(previous).round(1) : undefined;
  return {
    name: metric.name,
    unit: metric.unit ?? null,
    current: toNumber(current),
    previous: toNumber(previous),
    change: toNumber(change),
    change_percent: toNumber(percent),
    trend: change ? trendOf(change.cmp(0) * good) : null,
    target: toNumber(target),
    target_gap: toNumber(gap),
    target_met: gap ? gap.cmp(0) * good >= 0 : null,
    lower_is_better: metric.lowerIsBetter ?? false,
    note: metric.note ?? null,
  };
}

function trendOf(sign: number): Comparison["trend"] {
  if (sign === 0) return "unchanged";
  return sign > 0 ? "improved" : "worsened";
}

function toNumber(value: Decimal | undefined): number | null {
  // Adding zero turns -0, which a small fall is rounded to, into 0.
  return value ? value.toNumber() + 0 : null;
}
