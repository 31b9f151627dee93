import { InputError } from "../../../shared/errors.ts";
import { isBlank, readFigure } from "../figure.ts";
import { quoted, quotedList } from "../metric.ts";
import { findHeader, isUnitsRow } from "./header.ts";
import { classify, type Heading, unitIn } from "./headings.ts";
import { isPeriod } from "./periods.ts";
import { filled, type Row } from "./row.ts";

export interface Column extends Heading {
  heading: string;
  /** From the heading, or from a row of units below it. */
  unit?: string | undefined;
  /** One for each metric, with the line of the file that it is on. */
  cells: { text: string; line: number }[];
}

/** The columns of a table that has one metric to a row. Adds to `notes` what it leaves out. */
export function readSheet(rows: Row[], notes: string[]): Column[] {
  const at = findHeader(rows);
  const header = at === undefined ? impliedHeader(rows) : (rows[at] as Row);
  const below = rows.slice(at === undefined ? 0 : at + 1);
  const units = isUnitsRow(below[0]) ? below[0] : undefined;
  const body = below.filter((row) => row !== units && isData(row, header));
  if (body.length === 0) {
    throw new InputError("The CSV has no rows of figures. Add a row for each metric.");
  }

  const kept = new Set([header, units, ...body]);
  const skipped = rows.filter((row) => !kept.has(row));
  if (skipped.length > 0) {
    const texts = skipped.map((row) => filled(row).join(" "));
    notes.push(`Lines that are not metrics were left out: ${quotedList(texts)}.`);
  }
  checkWidths(header, body, notes);

  const columns = header.cells.map((heading, index) => ({
    ...classify(heading),
    heading,
    unit: units?.cells[index]?.replace(/^[-–([]|[)\]]$/g, "") || unitIn(heading),
    cells: body.map(({ cells, line }) => ({ text: cells[index] ?? "", line })),
  }));
  const time = timeAxis(columns);
  return time ? transpose(columns, time, header.line, notes) : columns;
}

export function hasValues(column: Column): boolean {
  return column.cells.some(({ text }) => !isBlank(text));
}

/** Whether most of what the column holds is figures. */
export function isNumeric(column: Column): boolean {
  const sample = column.cells.filter(({ text }) => !isBlank(text)).slice(0, 20);
  return sample.filter(({ text }) => readFigure(text)).length * 2 > sample.length;
}

/** A file may go without a header only if each row is a name and one figure. */
function impliedHeader(rows: Row[]): Row {
  if (rows.length === 0) throw new InputError("The CSV is empty. Add a header and some metrics.");
  const pairs = rows.filter((row) => row.cells.findLastIndex(Boolean) > 0);
  if (pairs.length > 0 && pairs.every((row) => row.cells.findLastIndex(Boolean) === 1)) {
    return { line: 0, cells: ["Metric", "Current"] };
  }
  const only = rows.length === 1 && pairs.length === 1;
  throw new InputError(
    `The CSV needs a header${only ? " and rows" : ""}, with columns separated by commas, semicolons or tabs. ` +
      `Line ${rows[0]?.line} has ${quoted(rows[0]?.cells.join(",") ?? "")}. ` +
      'Begin with a line such as "Metric,Previous,Current,Target".',
  );
}

/** Not a section title, a footer, or the header again where two exports were joined. */
function isData(row: Row, header: Row): boolean {
  const texts = filled(row);
  if (texts.length === 1) return readFigure(texts[0] ?? "") !== undefined;
  return row.cells.some((cell, index) => cell !== (header.cells[index] ?? ""));
}

/** A separator inside an unquoted value, as in 1,200, moves the rest of its row to the right. */
function checkWidths(header: Row, body: Row[], notes: string[]): void {
  const width = header.cells.length;
  const named = header.cells.findLastIndex(Boolean) + 1;
  const padded = body.every(({ cells }) => cells.length > width);
  const long = body.find(
    ({ cells }) =>
      cells.slice(width).some(Boolean) ||
      cells.slice(named).some((cell) => /^\d/.test(cell)) ||
      (cells.length > width && !padded && hasSplitNumber(cells)),
  );
  if (long) {
    throw new InputError(
      `Line ${long.line} has more values than the header has names: ${quoted(long.cells.join("|"))}. ` +
        'Put quotes around a value that contains the separator, as in "1,200", or name the column.',
    );
  }
  const short = body.filter(({ cells }) => cells.length < named).map(({ line }) => `line ${line}`);
  if (short.length > 0) {
    notes.push(`Short rows were read as ending in empty cells: ${quotedList(short)}.`);
  }
}

function hasSplitNumber(cells: string[]): boolean {
  return cells.some((cell, index) => /\d$/.test(cells[index - 1] ?? "") && /^\d{3}\b/.test(cell));
}

/** The column of dates in a table that has one period to a row and one metric to a column. */
function timeAxis(columns: Column[]): Column | undefined {
  if (columns.some(({ kind, rank }) => kind === "name" && rank < 2)) return undefined;
  const first = columns.find(hasValues);
  const dated = first?.kind === "other" && first.cells.every(({ text }) => isPeriod(text));
  if (dated) return first;
  const times = columns.filter((column) => column.kind === "time" && hasValues(column));
  const labelled = first && first.kind !== "time" && !isNumeric(first);
  return labelled ? undefined : times[0];
}

function transpose(columns: Column[], time: Column, line: number, notes: string[]): Column[] {
  const others = columns.filter((column) => column !== time && hasValues(column));
  const metrics = others.filter((column) => column.kind !== "time" && isNumeric(column));
  const unused = others.filter((column) => !metrics.includes(column)).map(({ heading }) => heading);
  if (unused.length > 0) notes.push(`Columns that were not used: ${quotedList(unused)}.`);

  const fromHeadings = (kind: "name" | "unit", field: "heading" | "unit"): Column => ({
    kind,
    rank: 0,
    heading: kind,
    cells: metrics.map((column) => ({ text: column[field] ?? "", line })),
  });
  const periods = time.cells.map(({ text, line }, index): Column => {
    const { kind, rank } = classify(text);
    return {
      // A label that is not understood may be the latest period, so it counts as one.
      kind: kind === "other" ? "period" : kind,
      rank,
      heading: text,
      cells: metrics.map(({ cells }) => cells[index] ?? { text: "", line }),
    };
  });
  return [fromHeadings("name", "heading"), fromHeadings("unit", "unit"), ...periods];
}
