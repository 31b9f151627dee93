import { InputError } from "../../../shared/errors.ts";
import { quoted, quotedList, ROLES, type Role } from "../metric.ts";
import { type MetricsOptions, setOption } from "../options.ts";
import { periodLabel, words } from "./headings.ts";
import { orderPeriods } from "./periods.ts";
import { type Column, hasValues, isNumeric } from "./sheet.ts";

export interface Layout extends Partial<Record<Role | "unit" | "direction" | "note", Column>> {
  name: Column;
}

/** Which column holds what: as the options say, or else as the headings do. */
export function chooseColumns(columns: Column[], options: MetricsOptions): Layout {
  const chosen = {
    name: fromOption(columns, "name", options),
    current: fromOption(columns, "current", options),
    previous: fromOption(columns, "previous", options),
    target: fromOption(columns, "target", options),
  };
  const free = columns.filter((column) => !Object.values(chosen).includes(column));
  const name = chosen.name ?? nameColumn(free);
  const rest = free.filter((column) => column !== name && hasValues(column));

  const layout: Layout = {
    name,
    unit: rest.find(({ kind }) => kind === "unit"),
    direction: rest.find(({ kind }) => kind === "direction"),
    note: rest.find(({ kind }) => kind === "note"),
  };
  for (const role of ROLES) layout[role] = chosen[role] ?? best(rest, role);

  const periods = columns.filter(
    (column) => column.kind === "period" && column !== name && hasValues(column),
  );
  fillFromPeriods(layout, periods);
  layout.current ??= onlyFigures(rest);
  return layout;
}

function fromOption(
  columns: Column[],
  role: Role | "name",
  options: MetricsOptions,
): Column | undefined {
  const wanted = options[`${role}_column`];
  if (wanted === undefined) return undefined;
  const exact = columns.filter(({ heading }) => heading === wanted);
  const alike = columns.filter(({ heading }) => words(heading) === words(wanted));
  const found = exact.length > 0 ? exact : alike;
  if (found.length === 1) return found[0];
  throw new InputError(
    `${role}_column is ${quoted(wanted)}, but ${found.length === 0 ? "no" : "more than one"} column has that heading. ` +
      `The headings are ${headings(columns)}.`,
  );
}

function nameColumn(columns: Column[]): Column {
  const labels = columns.filter(
    (column) => column.kind === "other" && hasValues(column) && !isNumeric(column),
  );
  const column = best(columns, "name") ?? labels[0];
  if (column) return column;
  throw new InputError(
    `No column of ${headings(columns)} names the metrics. Add one headed "Metric", or ${setOption("name_column", "its heading")}.`,
  );
}

function best(columns: Column[], role: Role | "name"): Column | undefined {
  const candidates = columns.filter(({ kind }) => kind === role);
  const rank = Math.min(...candidates.map((column) => column.rank));
  const tied = candidates.filter((column) => column.rank === rank);
  if (tied.length <= 1) return tied[0];
  throw new InputError(
    `Each of ${headings(tied)} could be the ${role} column. Keep one, or ${setOption(`${role}_column`, "its heading")}.`,
  );
}

/** The latest period is the current one, and the one before it the previous. */
function fillFromPeriods(layout: Layout, all: Column[]): void {
  if (layout.current && layout.previous) return;
  const periods = all.filter((column) => column !== layout.previous && column !== layout.target);
  if (periods.length === 0) return;

  const labels = periods.map(({ heading }) => periodLabel(heading));
  const order = periods.length === 1 ? [0] : orderPeriods(labels);
  if (!order) {
    if (layout.current) return;
    throw new InputError(
      `It is not clear which of ${headings(periods)} is the latest period. Write each once, as in 2025-03 or 2025-03-31, ` +
        `or ${setOption("current_column", "the latest")}, and previous_column likewise.`,
    );
  }
  const timeline = order.flatMap((index) => periods[index] ?? []);
  layout.current ??= timeline.at(-1);
  const now = layout.current ? timeline.indexOf(layout.current) : -1;
  // Beside a column headed "Current", a period may be a forecast as well as the past.
  if (now > 0) layout.previous ??= timeline[now - 1];
}

function onlyFigures(columns: Column[]): Column {
  const figures = columns.filter((column) => column.kind === "other" && isNumeric(column));
  if (figures[0] && figures.length === 1) return figures[0];
  if (figures.length === 0) {
    throw new InputError(
      `No column has current values. Fill in one headed "Current", or ${setOption("current_column", "its heading")}.`,
    );
  }
  throw new InputError(
    `It is not clear which of ${headings(figures)} holds the current values. Head it "Current", ` +
      `or ${setOption("current_column", "its heading")}, and previous_column and target_column likewise.`,
  );
}

function headings(columns: Column[]): string {
  return quotedList(columns.map(({ heading }) => heading).filter(Boolean));
}
