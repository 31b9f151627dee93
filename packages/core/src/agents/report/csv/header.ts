import { readFigure } from "../figure.ts";
import { classify } from "./headings.ts";
import { isPeriod } from "./periods.ts";
import { filled, type Row } from "./row.ts";

const MAX_PREAMBLE = 30;

/** The index of the header, below any title or export details. `undefined` when there is none. */
export function findHeader(rows: Row[]): number | undefined {
  const top = rows.slice(0, MAX_PREAMBLE);
  const width = Math.max(...top.map((row) => filled(row).length));
  // Export details such as "Rows,12" have figures too, but in no more than two cells.
  const data = top.findIndex((row) => hasFigure(row) && filled(row).length > 2);
  const above = data < 0 ? top : top.slice(0, data);

  const clear = above.findIndex((_, index) => isClearHeader(rows, index));
  if (clear >= 0) return clear;

  const first = top.findIndex((row) => hasFigure(row) && filled(row).length * 2 > width);
  const header = top[first - 1];
  const named = header && filled(header).length >= (header.cells[0] === "" ? 1 : 2);
  return named && !hasFigure(header) ? first - 1 : undefined;
}

/** Whether a row's words leave no doubt that it names columns. */
export function isClearHeader(rows: Row[], index: number): boolean {
  const row = rows[index];
  const next = rows[index + (isUnitsRow(rows[index + 1]) ? 2 : 1)];
  if (!row || filled(row).length < 2 || hasFigure(row)) return false;
  const kinds = row.cells.map((cell) => classify(cell).kind);
  const time = kinds.indexOf("time");
  if (time >= 0 && isPeriod(next?.cells[time] ?? "") && !kinds.includes("period")) return true;

  const values = kinds.filter((kind) => ["current", "previous", "target", "period"].includes(kind));
  // In "Orders,2010,2050" the figures only look like years.
  const years = row.cells.filter((cell) => /^\d{4}$/.test(cell)).map(Number);
  const consecutive = years.slice(1).every((year, at) => Math.abs(year - (years[at] ?? 0)) === 1);
  return kinds.includes("name") ? values.length >= 1 : values.length >= 2 && consecutive;
}

/** A second header line such as ",(EUR),(EUR),%". */
export function isUnitsRow(row: Row | undefined): row is Row {
  if (!row || !/^($|[([]|units?$)/i.test(row.cells[0] ?? "")) return false;
  return row.cells.every((cell) => !/[1-9]/.test(cell) && !readFigure(cell));
}

function hasFigure(row: Row): boolean {
  return row.cells.some((cell) => readFigure(cell) !== undefined && !isPeriod(cell));
}
