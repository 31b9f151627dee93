import { InputError } from "../../shared/errors.ts";
import type { Decimal } from "../../shared/figures/decimal.ts";
import { exactFigure, type Figure, isBlank, type Mark, readFigure } from "./figure.ts";
import {
  type Cell,
  type Metric,
  quoted,
  type RawMetric,
  type RawMetrics,
  ROLES,
} from "./metric.ts";
import { setOption } from "./options.ts";

const LIMIT = 1e15;
const PLACES = 12;

interface Convention {
  mark: Mark | undefined;
  /** The caller named the mark, so a figure that contradicts it is an error. */
  stated: boolean;
  /** Commas separate the columns, and no figure shows a decimal mark. */
  commaSeparated: boolean;
}

interface Value extends Cell {
  number: Decimal;
  unit: string | undefined;
  /** Its value with the other decimal mark, if the mark was inferred and the two values differ. */
  alternative?: Decimal | undefined;
}

/** Reads every figure with one decimal mark: the caller's, or the one that the figures show. */
export function readValues(
  written: RawMetrics,
  decimal: Mark | undefined,
): { metrics: Metric[]; notes: string[] } {
  const shown = marksShown(written);
  const convention = {
    mark: decimal ?? (shown.length === 1 ? shown[0] : undefined),
    stated: decimal !== undefined,
    commaSeparated: written.delimiter === "," && shown.length === 0,
  };
  const notes = new Map<string, string>();
  const metrics = written.metrics.map((metric) => readMetric(metric, convention, notes));
  return { metrics, notes: [...notes.values()] };
}

function marksShown({ metrics, otherFigures }: RawMetrics): Mark[] {
  const cells = metrics.flatMap((metric) => Object.values(metric.cells).map((cell) => cell.value));
  const marks = new Set<Mark>();
  for (const value of [...cells, ...otherFigures]) {
    if (typeof value !== "string" || !/[.,]/.test(value)) continue;
    const { point, comma } = readFigure(value)?.readings ?? {};
    if (point && !comma) marks.add("point");
    if (comma && !point) marks.add("comma");
  }
  return [...marks];
}

function readMetric(metric: RawMetric, convention: Convention, notes: Map<string, string>): Metric {
  const { cells, ...rest } = metric;
  const values: Metric["values"] = {};
  const read: Value[] = [];
  for (const role of ROLES) {
    const cell = cells[role];
    if (!cell || isBlank(String(cell.value))) continue;
    const value = readCell(cell, convention);
    values[role] = value.number;
    read.push(value);
  }
  for (const value of read) checkGuess(value, read, notes);
  return { ...rest, values, unit: commonUnit(read, metric.unit) };
}

function readCell(cell: Cell, convention: Convention): Value {
  const { value, where } = cell;
  const figure = typeof value === "number" ? exactFigure(value) : readFigure(value);
  if (!figure) {
    throw new InputError(
      `${where} has ${quoted(value)}, which is not a number. Write one such as 1200.5, or leave it empty.`,
    );
  }
  const number = chooseReading(cell, figure, convention);
  if (Math.abs(number.toNumber()) >= LIMIT) {
    throw new InputError(`${where} has ${quoted(value)}. Use a larger unit: the limit is 10^15.`);
  }
  const alternative = convention.stated
    ? undefined
    : Object.values(figure.readings).find((reading) => !reading.eq(number));
  return { ...cell, number: number.round(PLACES), unit: figure.unit, alternative };
}

function chooseReading(
  { value, where }: Cell,
  { readings, unit }: Figure,
  { mark, stated, commaSeparated }: Convention,
): Decimal {
  const conventional = mark && readings[mark];
  if (conventional) return conventional;
  if (stated) {
    throw new InputError(
      `${where} has ${quoted(value)}, which is not written with a decimal ${mark}. Correct it, or the decimal option.`,
    );
  }
  const { point, comma } = readings;
  if (!point || !comma || point.eq(comma)) return (point ?? comma) as Decimal;

  // Software that writes decimal commas separates columns with semicolons, and puts "$" last.
  const english = commaSeparated || (!mark && /^[-+(]?[$£]/.test(String(value)));
  if (english && String(value).includes(",") && unit !== "%") return point;
  throw ambiguous({ value, where }, point, comma);
}

/** Refuses a figure pasted from another locale, which is a thousand times off the rest of its row. */
function checkGuess(value: Value, row: Value[], notes: Map<string, string>): void {
  const { number, alternative } = value;
  if (!alternative) return;
  const sure = row.filter((other) => !other.alternative && !other.number.eq(0));
  const near = (reading: Decimal): boolean =>
    sure.some(
      (other) => Math.abs(Math.log10(Math.abs(reading.toNumber() / other.number.toNumber()))) < 1,
    );
  if (near(alternative) && !near(number)) throw ambiguous(value, number, alternative);

  const kind = String(value.value).includes(",") ? "," : ".";
  if (!notes.has(kind)) {
    notes.set(kind, `Figures like ${quoted(value.value)} were read as ${number.toNumber()}.`);
  }
}

function ambiguous({ value, where }: Cell, one: Decimal, other: Decimal): InputError {
  return new InputError(
    `${where} has ${quoted(value)}, which could be ${one.toNumber()} or ${other.toNumber()}. ` +
      `To say which decimal mark it uses, ${setOption("decimal", '"point" or "comma"')}.`,
  );
}

/** The one unit of a metric's values. Nothing is converted, so two units are an error. */
function commonUnit(values: Value[], declared: string | undefined): string | undefined {
  const first = values.find((value) => value.unit !== undefined);
  if (!first) return declared && /^(percent(age)?|pct)$/i.test(declared) ? "%" : declared;

  const odd = values.find(({ unit, number }) =>
    unit === undefined
      ? first.unit === "%" && mayBeFraction(number)
      : singular(unit) !== singular(first.unit ?? ""),
  );
  if (odd) {
    throw new InputError(
      `${odd.where} has ${quoted(odd.value)} beside ${quoted(first.value)}. Write a metric's values in one unit.`,
    );
  }
  // A unit column can say more than a sign does: CAD, where the figures have "$".
  return first.unit === "%" || first.unit === "s" ? first.unit : (declared ?? first.unit);
}

/** Beside 3%, a bare 4 is 4%, but 0.04 may be either 4% or 0.04%. */
function mayBeFraction(number: Decimal): boolean {
  return !number.eq(0) && Math.abs(number.toNumber()) <= 1;
}

function singular(unit: string): string {
  return unit.replace(/(?<=\p{L}{2})s$/u, "");
}
