export function printSection(title: string, text: string): void {
  console.log(`\n## ${title}\n\n${text}`);
}

/** The first row's keys are the headings. */
export function printTable(rows: Record<string, string | number>[]): void {
  const headings = Object.keys(rows[0] ?? {});
  const cells = rows.map((row) =>
    Object.values(row).map((cell) => (typeof cell === "number" ? figure(cell) : cell)),
  );
  const rule = headings.map((_, column) => (column === 0 ? "---" : "--:"));
  const lines = [headings, rule, ...cells].map((line) => `| ${line.join(" | ")} |`);
  console.log(`\n${lines.join("\n")}`);
}

export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: value < 100 ? 1 : 0 });
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}
