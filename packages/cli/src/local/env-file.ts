import { decodeText } from "@faregate/core/shared/text/decode";

export interface EnvFile {
  values: Record<string, string>;
  /** One sentence for each line that was skipped. None quotes the line, which may hold a secret. */
  problems: string[];
}

const ASSIGNMENT = /^\s*(?:export\s+)?([\w.-]+)\s*=\s*(.*)$/s;
const BLANK_OR_COMMENT = /^\s*(#|$)/;
const UNDECODED = /[\0\ufffd]/;

/**
 * Reads `NAME=value` lines in the dotenv format. Node's `parseEnv` and the dotenv package both drop
 * a line that they cannot read and say nothing, and Node's also loses the line after a blank one.
 */
export function parseEnvFile(bytes: Uint8Array): EnvFile {
  const lines = textOf(Buffer.from(bytes)).split(/\r*\n|\r/);
  const values = new Map<string, string>();
  const problems: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? "";
    if (BLANK_OR_COMMENT.test(line)) continue;
    const skip = (why: string): number => problems.push(`Line ${index + 1} is skipped: ${why}.`);
    const [, name, start = ""] = ASSIGNMENT.exec(line) ?? [];
    if (name === undefined) {
      skip("it is not NAME=value");
      continue;
    }
    const value = valueFrom(start, lines.slice(index + 1));
    if (value === undefined) skip(`the quotes of ${name} do not match`);
    else if (UNDECODED.test(value.text)) skip(`the value of ${name} is not in UTF-8`);
    else values.set(name, value.text);
    index += value?.extraLines ?? 0;
  }
  return { values: Object.fromEntries(values), problems };
}

/** A value ends at `#`, or else at its closing quote, which may be on a later line. */
function valueFrom(
  start: string,
  below: string[],
): { text: string; extraLines: number } | undefined {
  const quote = /^["'`]/.exec(start)?.[0];
  // A word processor's quotes would become a part of the value.
  if (/^[“”‘’]/.test(start)) return undefined;
  if (!quote) return { text: start.replace(/#.*/s, "").trim(), extraLines: 0 };
  const rest = [start.slice(1), ...below].join("\n");
  const end = rest.indexOf(quote);
  if (end === -1) return undefined;
  const quoted = rest.slice(0, end);
  const extraLines = quoted.split("\n").length - 1;
  // Such a quote opens a later setting's value, so this one was never closed.
  if (extraLines > 0 && !/^[^\S\n]*(#|\n|$)/.test(rest.slice(end + 1))) return undefined;
  return { text: quote === '"' ? quoted.replaceAll("\\n", "\n") : quoted, extraLines };
}

/** With one character for each byte: a line of UTF-16, from its mark or its first zero byte. */
const UTF16_LINE = /((?:\xff\xfe|(?=[^\0]\0))(?:..)*?(?:\n\0|$))/s;

/** PowerShell's `>>` appends UTF-16 to a file in any encoding, so each line may have its own. */
function textOf(bytes: Buffer): string {
  const raw = bytes.toString("latin1");
  const isAllUtf16 = raw.includes("\0") && !/\w{2}=[^\0]{2}/.test(raw);
  if (isAllUtf16) return decoded(bytes);
  return raw
    .split(UTF16_LINE)
    .flatMap((part, index) =>
      index % 2 === 1
        ? Buffer.from(part, "latin1").toString("utf16le")
        : part.split(/(?<=\n|\r(?![\r\n]))/).map((line) => decoded(Buffer.from(line, "latin1"))),
    )
    .filter((line) => line !== "")
    .map((line) => (/[\r\n]$/.test(line) ? line : `${line}\n`))
    .join("");
}

/** Bytes in an unknown encoding do no harm in a comment, so they are only marked here. */
function decoded(bytes: Buffer): string {
  try {
    return decodeText(bytes);
  } catch {
    return bytes.toString("utf8");
  }
}
