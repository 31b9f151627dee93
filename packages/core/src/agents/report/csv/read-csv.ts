import { InputError } from "../../../shared/errors.ts";
import { isBlank } from "../figure.ts";
import {
  MAX_METRICS,
  quoted,
  quotedList,
  type RawMetric,
  type RawMetrics,
  ROLES,
} from "../metric.ts";
import { type MetricsOptions, setOption } from "../options.ts";
import { words } from "./headings.ts";
import { chooseColumns, type Layout } from "./layout.ts";
import { readRecords, tooLarge } from "./records.ts";
import { type Column, hasValues, isNumeric, readSheet } from "./sheet.ts";

export function readCsv(csv: string, options: MetricsOptions): RawMetrics {
  const notes: string[] = [];
  const { rows, delimiter } = readRecords(csv);
  const columns = readSheet(rows, notes);
  const layout = chooseColumns(columns, options);
  if (layout.name.cells.length > MAX_METRICS) throw tooLarge("2,000 metrics");

  const used = new Set(Object.values(layout));
  const spare = columns.filter((column) => !used.has(column) && hasValues(column));
  const labels = spare.filter((column) => column.kind === "time" || !isNumeric(column));
  const metrics = distinctNames(layout.name, labels).map((name, row) => readRow(layout, name, row));

  const older = spare.filter(({ kind }) => kind === "period" || kind === "previous");
  const otherFigures = older.flatMap(({ cells }) => cells.map(({ text }) => text)).slice(0, 10_000);
  return { metrics, otherFigures, delimiter, notes: [...describe(layout, spare), ...notes] };
}

function readRow(layout: Layout, name: string, row: number): RawMetric {
  const cells: RawMetric["cells"] = {};
  for (const role of ROLES) {
    const cell = layout[role]?.cells[row];
    if (cell) cells[role] = { value: cell.text, where: `Line ${cell.line}` };
  }
  const text = (column: Column | undefined): string | undefined => {
    const value = column?.cells[row]?.text ?? "";
    return isBlank(value) ? undefined : value;
  };
  return {
    name,
    cells,
    unit: text(layout.unit) ?? headingUnit(layout),
    note: text(layout.note),
    lowerIsBetter: layout.direction && readDirection(layout.direction, row),
  };
}

function headingUnit(layout: Layout): string | undefined {
  const headings = ROLES.flatMap((role) => layout[role]?.heading ?? []);
  const units = new Set(ROLES.flatMap((role) => layout[role]?.unit ?? []));
  if (units.size <= 1) return [...units][0];
  throw new InputError(`The columns ${quotedList(headings)} have different units. Use one unit.`);
}

/** Where a name repeats, as for each region, the other text in its row tells the rows apart. */
function distinctNames(column: Column, labels: Column[]): string[] {
  const counts = new Map<string, number>();
  for (const { text } of column.cells) counts.set(text, (counts.get(text) ?? 0) + 1);

  const lines = new Map<string, number>();
  return column.cells.map(({ text, line }, row) => {
    if (text === "") {
      throw new InputError(
        `Line ${line} has figures but no name. Name the metric, or ${setOption("name_column", "another heading")}.`,
      );
    }
    const repeats = (counts.get(text) ?? 0) > 1;
    const detail = repeats ? labels.flatMap(({ cells }) => cells[row]?.text || []).join(", ") : "";
    const name = detail ? `${text} (${detail})` : text;
    const earlier = lines.get(name);
    if (earlier !== undefined) {
      throw new InputError(
        `Lines ${earlier} and ${line} both name ${quoted(text)}. Remove one, or give each its own name.`,
      );
    }
    lines.set(name, line);
    return name;
  });
}

function readDirection({ heading, cells }: Column, row: number): boolean | undefined {
  const { text = "", line } = cells[row] ?? {};
  if (isBlank(text)) return undefined;
  const [title, value] = [words(heading), words(text)];
  if (/^(lower|higher)( is better)?$/.test(value)) return value.startsWith("lower");
  // Under "Direction", "down" may be where the metric went, not where it should go.
  if (title === "direction") return undefined;
  if (/^(down|up|low|high)$/.test(value)) return value === "down" || value === "low";
  if (title.endsWith("is better") && /^(yes|y|true|1|x|no|n|false|0)$/.test(value)) {
    return /^(yes|y|true|1|x)$/.test(value) === title.startsWith("lower");
  }
  throw new InputError(
    `Line ${line} has ${quoted(text)} under ${quoted(heading)}. Write "lower" or "higher".`,
  );
}

function describe(layout: Layout, spare: Column[]): string[] {
  const read = ROLES.flatMap((role) => {
    const heading = layout[role]?.heading;
    return heading === undefined || words(heading) === role ? [] : `${quoted(heading)} as ${role}`;
  });
  const unused = spare.map(({ heading }) => heading || "(no heading)");
  return [
    ...(read.length > 0 ? [`Read ${read.join(", ")}.`] : []),
    ...(unused.length > 0 ? [`Not used for figures: ${quotedList(unused)}.`] : []),
  ];
}
