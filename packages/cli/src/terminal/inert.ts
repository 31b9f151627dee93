/**
 * What a terminal would act on: control characters, which start every escape sequence, and the
 * marks that reorder a line. Joiners stay, since emoji and many scripts need them.
 */
const ACTIVE = /(?![\n\t])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text of a model or a customer, with each such character shown as its JSON escape. */
export function inert(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(ACTIVE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** On one line, so that it cannot pass for a line of ours. */
export function inertLine(text: string): string {
  return inert(text).replace(/[\n\t]+/g, " ");
}
