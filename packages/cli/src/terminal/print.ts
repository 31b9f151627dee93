import { escapeControls, escapeLine } from "./escape.ts";

type Cell = string | number;

/** Escaping does not change the value, because `escapeControls` writes JSON's own escapes. */
export function printJson(value: unknown): void {
  console.log(escapeControls(JSON.stringify(value, null, 2)));
}

/** Columns under their headings, with figures to the right. */
export function printTable(headings: string[], rows: Cell[][]): void {
  const lines = [headings, ...rows].map((row) => row.map((cell) => escapeLine(String(cell))));
  const widths = headings.map((_, column) =>
    lines.reduce((width, line) => Math.max(width, line[column]?.length ?? 0), 0),
  );
  for (const line of lines) {
    const cells = line.map((cell, column) => {
      const width = widths[column] ?? 0;
      return typeof rows[0]?.[column] === "number" ? cell.padStart(width) : cell.padEnd(width);
    });
    console.log(cells.join("  ").trimEnd());
  }
}

/** The secret is alone on standard output, so that `KEY=$(faregate …)` works. */
export function printSecret(secret: string, what: string): void {
  console.error(`${escapeLine(what)} Its secret is shown only this once:`);
  console.log(escapeLine(secret));
}
