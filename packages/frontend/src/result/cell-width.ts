/** The least width for a cell. Without one, a wide table puts a word on each line before it scrolls. */
export function widthFor(content: unknown): string | undefined {
  return typeof content === "string" && content.length > 16 ? "min(20ch, 32vw)" : undefined;
}
