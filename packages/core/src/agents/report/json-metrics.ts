import * as z from "zod";
import { InputError } from "../../shared/errors.ts";
import { MAX_METRICS, quoted, type RawMetric, type RawMetrics, ROLES } from "./metric.ts";

const name = z.string().trim().min(1).max(200);
const figure = z.union([z.number(), z.string()], 'Must be a number, or text such as "3.5%"');

const fields = z.strictObject({
  current: figure.nullish(),
  value: figure.nullish().describe("Another name for current"),
  actual: figure.nullish().describe("Another name for current"),
  previous: figure.nullish(),
  target: figure.nullish(),
  unit: z.string().trim().max(40).nullish(),
  lower_is_better: z.boolean().nullish(),
  note: z.string().max(2000).nullish(),
});

const row = fields.extend({
  name: name.optional(),
  metric: name.optional().describe("Another name for name"),
});

export const metricRows = z.array(row).max(MAX_METRICS);
export const metricsByName = z.record(
  name,
  z.union(
    [...figure.options, z.null(), fields],
    "Must be a number, or an object with current, previous, target",
  ),
);

type Row = z.infer<typeof row>;

export function readJson(metrics: Row[] | z.infer<typeof metricsByName>): RawMetrics {
  const rows = Array.isArray(metrics)
    ? metrics
    : Object.entries(metrics).map(([name, value]) =>
        typeof value === "object" ? { ...value, name } : { name, current: value },
      );
  if (rows.length > MAX_METRICS) {
    throw new InputError("There are more than 2,000 metrics. Send only those to report.");
  }
  return { metrics: rows.map(readRow), otherFigures: [], delimiter: ",", notes: [] };
}

function readRow(row: Row, index: number): RawMetric {
  const name = row.name ?? row.metric;
  if (name === undefined) throw new InputError(`The metric at index ${index} needs a "name".`);
  const where = `The metric ${quoted(name)}`;
  const currents = [row.current, row.value, row.actual].flatMap((value) => value ?? []);
  if (currents.length > 1) {
    throw new InputError(`${where} has more than one of current, value and actual. Keep one.`);
  }

  const values = { ...row, current: currents[0] };
  const cells: RawMetric["cells"] = {};
  for (const role of ROLES) {
    const value = values[role];
    if (value !== undefined && value !== null) cells[role] = { value, where };
  }
  return {
    name,
    cells,
    unit: row.unit || undefined,
    lowerIsBetter: row.lower_is_better ?? undefined,
    note: row.note || undefined,
  };
}
