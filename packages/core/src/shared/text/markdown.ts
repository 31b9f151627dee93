/** Any text as one line that shows as written: it cannot end a cell or open a link, tag or fence. */
export function inline(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .replace(/[\\`*~[\]<|]|\b_|_\b/g, "\\$&")
    .replace(/^(?:[#>=]|[+-](?![\d.]))/, "\\$&");
}

/** Plain text that keeps its paragraphs and line breaks. */
export function paragraphs(text: string): string {
  return text
    .split(/\r\n?|\n/)
    .map(inline)
    .join("\n")
    .trim()
    .replace(/(?<=[^\n])\n(?=[^\n])/g, "  \n");
}

export function bullets(items: string[]): string {
  return items
    .map(inline)
    .filter(Boolean)
    .map((item) => `- ${item}`)
    .join("\n");
}

/** Columns from `firstFigure` on are aligned right. Empty when there are no rows. */
export function table(header: string[], rows: string[][], firstFigure = header.length): string {
  if (rows.length === 0) return "";
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const rule = header.map((_, column) => (column < firstFigure ? "---" : "---:"));
  return [header.map(inline), rule, ...rows.map((row) => row.map(inline))].map(line).join("\n");
}

/** A heading over Markdown, or nothing when there is none. */
export function section(heading: string, ...body: string[]): string {
  const content = blocks(...body);
  return content && `## ${inline(heading)}\n\n${content}`;
}

export function blocks(...parts: string[]): string {
  return parts.filter(Boolean).join("\n\n");
}
