/**
 * What a terminal would act on: control characters, which start every escape sequence, and the
 * marks that reorder a line. Joiners stay, since emoji and many scripts need them.
 */
const CONTROLS = /(?![\n\t])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Makes untrusted text safe to print, by writing each such character as its JSON escape. */
export function escapeControls(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(CONTROLS, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Also joins the lines, so that the text cannot imitate a line of the command's own output. */
export function escapeLine(text: string): string {
  return escapeControls(text).replace(/[\n\t]+/g, " ");
}
