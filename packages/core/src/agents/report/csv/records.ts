import { stripVTControlCharacters } from "node:util";
import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../../shared/errors.ts";
import { findHeader, isClearHeader } from "./header.ts";
import type { Row } from "./row.ts";

const MAX_CHARACTERS = 2_000_000;
const MAX_ROWS = 10_000;
const MAX_COLUMNS = 500;
const MAX_CELLS = 200_000;
const SAMPLE_ROWS = 50;
/** Commas come last: they also appear in numbers and prose. */
const DELIMITERS = ["\t", ";", "|", ","];

/** The rows that have anything in them, split at the delimiter that the file uses. */
export function readRecords(csv: string): { rows: Row[]; delimiter: string } {
  if (csv.length > MAX_CHARACTERS) throw tooLarge("2 million characters");
  // Lines that are not data are emptied, not removed, so that errors name the right line.
  const clean = csv
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n")
    .replaceAll("\0", "")
    .replace(/^```\w*$/gm, "");
  const hint = /^\n*"?sep=(.)"?[,;\t ]*$/im.exec(clean.slice(0, 100));
  const text = hint ? clean.replace(hint[0].trimStart(), "") : clean;
  const delimiter = hint?.[1] ?? detectDelimiter(text);

  const rows = split(text, delimiter, MAX_ROWS + 1);
  if (rows.length > MAX_ROWS) throw tooLarge("10,000 rows");
  const width = rows.reduce((widest, row) => Math.max(widest, row.cells.length), 0);
  if (rows.length * width > MAX_CELLS) throw tooLarge("200,000 cells");
  return { rows, delimiter };
}

function detectDelimiter(text: string): string {
  const start = text.trimStart().slice(0, 100_000);
  let best = { delimiter: ",", score: 0 };
  for (const delimiter of DELIMITERS.filter((candidate) => start.includes(candidate))) {
    const rows = sample(start, delimiter);
    const header = findHeader(rows);
    const clear = header !== undefined && isClearHeader(rows, header);
    const score = rows.filter((row) => row.cells.length > 1).length + (clear ? SAMPLE_ROWS : 0);
    if (score > best.score) best = { delimiter, score };
  }
  return best.delimiter;
}

/** The first rows, up to any syntax error. That error is reported later if this delimiter is chosen. */
function sample(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    return split(text, delimiter, SAMPLE_ROWS, rows);
  } catch (error) {
    if (error instanceof InputError) return rows;
    throw error;
  }
}

function split(text: string, delimiter: string, limit: number, rows: Row[] = []): Row[] {
  let lastLine = 0;
  try {
    parse(blankEmptyRows(text, delimiter), {
      delimiter,
      record_delimiter: "\n",
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      to: limit,
      on_record(cells: string[], { lines }): string[] {
        const line = lines - (cells.join("").match(/\n/g)?.length ?? 0);
        // A quote that is never closed swallows the lines up to the next one.
        if (cells.some((cell) => cell.startsWith('"') && cell.includes("\n"))) throw badQuote(line);
        if (cells.findLastIndex(Boolean) >= MAX_COLUMNS) throw tooLarge("500 columns");
        lastLine = lines;
        const row = { line, cells: cells.slice(0, MAX_COLUMNS).map(cleanCell) };
        if (row.cells.some(Boolean)) rows.push(row);
        return [];
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw badQuote(badRowLine(text, lastLine));
  }
  return rows;
}

/** Spreadsheets pad a sheet with rows of bare separators, and a Markdown table has a row of dashes. */
function blankEmptyRows(text: string, delimiter: string): string {
  return text.replace(delimiter === "|" ? /^[-:| \t]+$/gm : /^[,; \t]+$/gm, "");
}

function cleanCell(cell: string): string {
  return stripVTControlCharacters(cell)
    .replace(/[\u200b\u200e\u200f\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize("NFC");
}

/** Where the faulty row begins. The parser reports where it gave up, which may be the last line. */
function badRowLine(text: string, after: number): number {
  const lines = text.split("\n", after + 100).slice(after);
  const quoted = lines.findIndex((line) => line.includes('"'));
  return after + 1 + Math.max(0, quoted);
}

function badQuote(line: number): InputError {
  return new InputError(
    `Line ${line} has a quotation mark that is not closed properly. Close it, and write a quotation mark inside a value as "".`,
  );
}

export function tooLarge(limit: string): InputError {
  return new InputError(`The CSV has more than ${limit}. Send a summary of the metrics to report.`);
}
