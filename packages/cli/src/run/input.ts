import { readFileSync, statSync } from "node:fs";
import { extname } from "node:path";
import { buffer } from "node:stream/consumers";
import { messageOf } from "@faregate/core/shared/errors";
import { isRecord } from "@faregate/core/shared/json";
import { decodeText } from "@faregate/core/shared/text/decode";

export type InputType = "json" | "csv" | "text";

export interface InputOptions {
  /** `-` is standard input. */
  file?: string;
  type?: InputType;
  charset?: string;
}

export type Input =
  | { type: "value"; value: unknown }
  /** `asText` is the fallback for an agent that takes no CSV. It is set if the type was guessed. */
  | { type: "csv"; csv: string; prompt: string; asText?: string };

const BY_EXTENSION: Record<string, InputType> = {
  ".json": "json",
  ".csv": "csv",
  ".tsv": "csv",
  ".md": "text",
};

/** Reads the input from arguments, a file or stdin. Arguments beside a file are its prompt. */
export async function readInput(words: string[], options: InputOptions): Promise<Input> {
  const argument = words.join(" ");
  const file = options.file ?? (argument === "" || argument === "-" ? "-" : undefined);
  if (file === undefined) {
    if (!options.type && namesFile(argument)) {
      throw new Error(`${argument} is a file. Send it with --file, or its name with --type text.`);
    }
    const type = options.type ?? (looksLikeJson(argument) ? "json" : "text");
    return inputOf(argument, type, "", options);
  }
  if (file === "-" && process.stdin.isTTY && argument === "" && !options.file) {
    throw new Error("Give the input as an argument, with --file, or on standard input.");
  }
  const text = await textOf(file, options.charset);
  const type = options.type ?? BY_EXTENSION[extname(file).toLowerCase()] ?? guessType(text);
  return inputOf(text, type, argument === "-" ? "" : argument, options);
}

function inputOf(text: string, type: InputType, prompt: string, options: InputOptions): Input {
  const asText = prompt ? `${prompt}\n\n${text}` : text;
  if (type === "text") return { type: "value", value: asText };
  if (type === "csv") return { type, csv: text, prompt, ...(!options.type && { asText }) };
  const value = parseJson(text);
  if (!prompt) return { type: "value", value };
  if (isRecord(value)) return { type: "value", value: { ...value, prompt } };
  throw new Error("A prompt can go only beside a JSON object. Add --type text to send it as text.");
}

async function textOf(file: string, charset: string | undefined): Promise<string> {
  const source = file === "-" ? "Standard input" : file;
  let text: string;
  try {
    text = decodeText(file === "-" ? await buffer(process.stdin) : readFileSync(file), charset);
  } catch (error) {
    if ((error as { code?: string }).code === "ENOENT")
      throw new Error(`There is no file ${file}.`);
    // The decoder's message advises setting a header, which only helps HTTP callers.
    const advice = messageOf(error).replace(/in the Content-Type header.*/, "with --charset.");
    throw new Error(`${source} cannot be read. ${advice.replace("The body", "It")}`);
  }
  if (text.trim() === "") throw new Error(`${source} is empty.`);
  return text;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(
      `The input is not valid JSON: ${messageOf(error)}. Mend it, or add --type text.`,
    );
  }
}

function guessType(text: string): InputType {
  if (looksLikeJson(text)) return "json";
  return looksLikeTable(text) ? "csv" : "text";
}

/** Matches malformed JSON too, so that a typo is reported instead of run as a paid prompt. */
function looksLikeJson(text: string): boolean {
  return /^\s*\{\s*["'}]/.test(text);
}

/** Text is CSV if most first lines have a separator and a figure. Prose has spaces after commas. */
function looksLikeTable(text: string): boolean {
  const lines = text
    .slice(0, 8192)
    .split(/[\r\n]+/)
    .filter(Boolean)
    .slice(0, 20);
  const rows = lines.filter(
    (line) => /\t|[,;]\s?["$€£-]?\d|[;,]"/.test(line) && !/[.!?]$/.test(line),
  );
  const hasHeader = lines.slice(0, 5).some((line) => /\t|;|\D,\S/.test(line));
  return lines.length > 1 && hasHeader && rows.length >= lines.length / 2;
}

function namesFile(argument: string): boolean {
  if (!/^[^\n]{1,200}\.\w{1,4}$/.test(argument)) return false;
  try {
    return statSync(argument).isFile();
  } catch {
    return false;
  }
}
