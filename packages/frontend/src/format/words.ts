/** `rate_card` and `rateCard` as "Rate card". */
export function label(name: string): string {
  const words = name
    .replace(
      /([a-z])([A-Z])(?=[a-z])/g,
      (_, end: string, start: string) => `${end} ${start.toLowerCase()}`,
    )
    .replace(/[_-]+/g, " ")
    .replace(/\b(id|url|mcp|csv|api)\b/g, (word) => word.toUpperCase())
    .trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Ids begin with a timestamp, so their last characters are the ones that differ. */
export function shortId(id: string): string {
  return id.replace(/^([a-z]+_)[0-9a-f-]{28}(?=[0-9a-f]{8}$)/, "$1…");
}
