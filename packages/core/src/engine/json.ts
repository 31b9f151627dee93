import type * as z from "zod";
import { InputError } from "./errors.ts";

const MAX_VALUE_BYTES = 8 * 1024 * 1024;
/** A worker holds the journals of several runs in memory, and the sweeper may have to read one. */
export const MAX_JOURNAL_BYTES = 32 * 1024 * 1024;

/** For a schema that is used at start-up: Zod would spend more on compiling it than on the parse. */
export const PARSED_ONCE = { jitless: true };

/** The value as it will read back from the journal, so that a resumed run sees the same. */
export function toStorable(value: unknown): unknown {
  const json = JSON.stringify(value, (_, field) =>
    typeof field === "bigint" ? field.toString() : field,
  );
  if (json === undefined) return undefined;
  if (Buffer.byteLength(json) > MAX_VALUE_BYTES) {
    throw new RangeError("The result is over the limit of 8 MiB.");
  }
  return JSON.parse(json);
}

export function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? "");
}

/** Throws an `InputError` that names the first few fields at fault. */
export function parseInput<Value>(schema: z.ZodType<Value>, input: unknown, at?: string): Value {
  const parsed = schema.safeParse(input, { error: sayRequired });
  if (parsed.success) return parsed.data;
  const problems = problemsOf(parsed.error.issues, at ? [at] : []);
  throw new InputError(describe(problems), problems[0]?.field || undefined);
}

export type Parsed<Value> = { value: Value } | { problem: string };

/** Parses JSON that a model wrote. */
export function parseModelJson<Value>(schema: z.ZodType<Value>, text: string): Parsed<Value> {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return { problem: "It is not valid JSON." };
  }
  let parsed = schema.safeParse(json, { error: sayRequired });
  // Strict schemas make every field required, so a model writes null for one that it leaves out.
  if (!parsed.success) {
    const nulls = parsed.error.issues.flatMap((issue) => nullFields(json, issue) ?? []);
    for (const { owner, key } of nulls) delete owner[key];
    if (nulls.length > 0) parsed = schema.safeParse(json, { error: sayRequired });
  }
  return parsed.success
    ? { value: parsed.data }
    : { problem: describe(problemsOf(parsed.error.issues, [])) };
}

/** A tool call's arguments as an object, or `undefined` if they are not one. */
export function argumentsOf(text: string): Record<string, unknown> | undefined {
  try {
    const json: unknown = JSON.parse(text.trim() || "{}");
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

interface Field {
  owner: Record<string, unknown>;
  key: string;
}

/** The null fields that are the whole cause of an issue, or `undefined` if it has another. */
function nullFields(root: unknown, issue: z.core.$ZodIssue): Field[] | undefined {
  let owner: unknown;
  let value = root;
  for (const key of issue.path) {
    owner = value;
    value = (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  }
  if (value === null && isRecord(owner)) return [{ owner, key: String(issue.path.at(-1)) }];
  if (issue.code !== "invalid_union") return undefined;
  return issue.errors
    .map((branch) => branch.map((inner) => nullFields(value, inner)))
    .find((causes): causes is Field[][] => !causes.includes(undefined))
    ?.flat();
}

interface Problem {
  field: string;
  message: string;
}

function sayRequired(issue: z.core.$ZodRawIssue): string | undefined {
  const isAboutType = ["invalid_type", "invalid_union", "invalid_value"].includes(issue.code ?? "");
  return isAboutType && issue.input === undefined ? "Required" : undefined;
}

function problemsOf(issues: z.core.$ZodIssue[], base: PropertyKey[]): Problem[] {
  return issues.slice(0, 5).flatMap((issue) => {
    const path = [...base, ...issue.path];
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({ field: nameOf([...path, key]), message: "Unknown field" }));
    }
    // Of a union, the branch that got past the value's type has the useful complaint.
    const near =
      issue.code === "invalid_union"
        ? issue.errors.filter((branch) => !branch.some(isWrongType))
        : [];
    if (near.length === 1 && near[0]) return problemsOf(near[0], path);
    return [{ field: nameOf(path), message: issue.message }];
  });
}

function isWrongType(issue: z.core.$ZodIssue): boolean {
  return issue.code === "invalid_type" && issue.path.length === 0;
}

function nameOf(path: PropertyKey[]): string {
  return path.map(String).join(".").slice(0, 200);
}

function describe(problems: Problem[]): string {
  return problems
    .slice(0, 5)
    .map(({ field, message }) => `${field ? `${field}: ` : ""}${message.replace(/\.?$/, ".")}`)
    .join(" ");
}
