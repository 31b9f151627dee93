import { parseJson } from "../format/json.ts";

/** As much of an unfinished JSON object as can be read, or `undefined` if the text is not one. */
export function parsePartial(text: string): unknown {
  if (!/^\s*\{\s*("|$)/.test(text)) return undefined;
  const open: string[] = [];
  const closers = (): string => open.toReversed().join("");
  let whole = { end: 0, closers: "" };
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "{" || character === "[") {
      open.push(character === "{" ? "}" : "]");
      whole = { end: index + 1, closers: closers() };
    } else if (character === "}" || character === "]") open.pop();
    else if (character === ",") whole = { end: index, closers: closers() };
  }
  if (open.length === 0) return parseJson(text);
  const ended = inString
    ? `${text.replace(/(?<!\\)((?:\\\\)*)\\(u[0-9a-f]{0,3})?$/i, "$1")}"`
    : text;
  return parseJson(ended + closers()) ?? parseJson(text.slice(0, whole.end) + whole.closers);
}
