/** One record of a CSV, and the line of the file that it starts on. */
export interface Row {
  line: number;
  cells: string[];
}

/** The cells that are not empty. */
export function filled(row: Row): string[] {
  return row.cells.filter(Boolean);
}
