import { InputError } from "../errors.ts";
import { firstNonWestern } from "./western.ts";

const ADVICE =
  "Save it as UTF-8, or name its encoding in the Content-Type header, " +
  'as in "charset=windows-1251".';

/** Keyed by the first bytes, in hex. UTF-32's mark begins with UTF-16's, so these are tried first. */
const NOT_TEXT = {
  "504b0304": "a ZIP file, such as an .xlsx workbook or a .docx document",
  d0cf11e0: "a binary Office file, such as an .xls workbook",
  "255044462d": "a PDF",
  "1f8b": "compressed with gzip",
  "89504e47": "a PNG image",
  ffd8ff: "a JPEG image",
  fffe0000: "UTF-32",
  "0000feff": "UTF-32",
};
const BYTE_ORDER_MARKS = { efbbbf: "utf-8", fffe: "utf-16le", feff: "utf-16be" };
const SAMPLE = 4096;

/**
 * Bytes as text, without a byte-order mark. An encoding that the bytes reveal overrides `charset`,
 * which many clients set wrongly. Throws an `InputError` rather than return garbled text.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const format = byFirstBytes(bytes, NOT_TEXT);
  if (format) throw new InputError(`The body is ${format}. Save it as text or CSV, in UTF-8.`);

  const encoding =
    byFirstBytes(bytes, BYTE_ORDER_MARKS) ?? unmarkedUtf16(bytes) ?? declared(charset);
  const text = decodeStrictly(encoding ?? "utf-8", bytes);
  if (looksBinary(text ?? decode("utf-8", bytes.subarray(0, SAMPLE)))) {
    throw new InputError("The body is binary data. Send it as text, in UTF-8.");
  }
  if (text !== undefined) return text;
  if (encoding === undefined) return decodeWestern(bytes);

  const damaged = decode(encoding, bytes);
  const line = lineAt(damaged, damaged.indexOf("\uFFFD"));
  throw new InputError(
    `The body is marked as ${encoding}, but line ${line} is not in that encoding. ${ADVICE}`,
  );
}

function byFirstBytes(bytes: Uint8Array, table: Record<string, string>): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 8)).toString("hex");
  return Object.entries(table).find(([prefix]) => start.startsWith(prefix))?.[1];
}

/** In UTF-16 every digit, space and Latin letter has a zero byte, always on the same side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE);
  const zeros = (side: number): number =>
    sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  const enough = Math.max(2, sample.length / 20, 4 * Math.min(even, odd));
  if (odd >= enough) return "utf-16le";
  return even >= enough ? "utf-16be" : undefined;
}

function declared(charset: string | undefined): string | undefined {
  const label = charset?.replaceAll('"', "").trim().toLowerCase();
  // ASCII says nothing about the bytes above 127, which are the only ones in doubt.
  if (!label || label === "us-ascii" || label === "ascii") return undefined;
  const windowsNames: Record<string, string> = {
    cp874: "windows-874",
    cp932: "shift_jis",
    cp936: "gbk",
    cp949: "euc-kr",
    cp950: "big5",
    "latin-1": "windows-1252",
    "utf-8-sig": "utf-8",
  };
  try {
    return new TextDecoder(windowsNames[label] ?? label).encoding;
  } catch {
    throw new InputError(`The charset "${label.slice(0, 40)}" is not supported. ${ADVICE}`);
  }
}

function decodeWestern(bytes: Uint8Array): string {
  const text = decode("windows-1252", bytes);
  const doubt = firstNonWestern(text);
  if (doubt === undefined) return text;
  throw new InputError(
    `The body is not UTF-8, and its encoding cannot be told from line ${lineAt(text, doubt)}. ` +
      ADVICE,
  );
}

/** The text, or `undefined` if the bytes are not valid in this encoding. */
function decodeStrictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return decode(encoding, bytes, { fatal: true });
  } catch {
    return undefined;
  }
}

function decode(encoding: string, bytes: Uint8Array, options?: { fatal: boolean }): string {
  const decoder = new TextDecoder(encoding, options);
  if (decoder.encoding === "utf-8") return decoder.decode(bytes);
  // Node 20 reads windows-1252 as Latin-1, which loses "€" and curly quotes, unless it streams.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** A few control characters are left by exports and terminals; one in sixteen is not text. */
function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is being counted
  const controls = sample.match(/[\x00-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  return controls > Math.max(1, sample.length / 16);
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split(/\r\n?|\n/).length;
}
