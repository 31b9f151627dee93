import type * as z from "zod";
import { InputError } from "./errors.ts";

/** For a schema that is used at start-up: Zod would spend more on compiling it than on the parse. */
export const PARSED_ONCE = { jitless: true };

/** Throws an `InputError` that names the first few fields at fault. */
export function parseInput<Value>(schema: z.ZodType<Value>, input: unknown, at?: string): Value {
  const parsed = parseFromJson(schema, input);
  if (parsed.success) return parsed.data;
  const errors = fieldErrorsOf(parsed.error.issues, at ? [at] : []);
  throw new InputError(describe(errors), errors[0]?.field || undefined);
}

/** Parses JSON, which has no dates or bigints: where the schema wants one, text stands for it. */
export function parseFromJson<Value>(
  schema: z.ZodType<Value>,
  json: unknown,
): z.ZodSafeParseResult<Value> {
  const parsed = schema.safeParse(json, { error: sayRequired });
  const wanted = parsed.success ? [] : nonJsonFields(parsed.error.issues, []);
  if (wanted.length === 0) return parsed;
  const root = { json: structuredClone(json) };
  for (const { path, type } of wanted) {
    const keys = ["json", ...path];
    const key = keys.pop() as PropertyKey;
    const owner = keys.reduce<Fields | undefined>((value, name) => value?.[name] as Fields, root);
    if (!owner || !Object.hasOwn(owner, key)) continue;
    const text = ["string", "number"].includes(typeof owner[key]) ? String(owner[key]) : "";
    if (type === "bigint" && /^-?\d{1,1000}$/.test(text)) owner[key] = BigInt(text);
    if (type === "date" && ISO_DATE.test(text)) owner[key] = new Date(text.replace(NO_ZONE, "$&Z"));
  }
  return schema.safeParse(root.json, { error: sayRequired });
}

type Fields = Record<PropertyKey, unknown>;

const ISO_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-][\d:]+)?)?$/;
/** Such a time is read as UTC, so that it does not depend on the machine. */
const NO_ZONE = /T[\d:.]+$/;

function nonJsonFields(
  issues: z.core.$ZodIssue[],
  base: PropertyKey[],
): { path: PropertyKey[]; type: string }[] {
  return issues.flatMap((issue) => {
    const path = [...base, ...issue.path];
    if (issue.code === "invalid_union") return nonJsonFields(issue.errors.flat(), path);
    const type = issue.code === "invalid_type" ? issue.expected : "";
    return type === "date" || type === "bigint" ? { path, type } : [];
  });
}

/** The first few issues as one sentence each, with the field's name. */
export function describeIssues(issues: z.core.$ZodIssue[]): string {
  return describe(fieldErrorsOf(issues, []));
}

interface FieldError {
  field: string;
  message: string;
}

function sayRequired(issue: z.core.$ZodRawIssue): string | undefined {
  const isAboutType = ["invalid_type", "invalid_union", "invalid_value"].includes(issue.code ?? "");
  return isAboutType && issue.input === undefined ? "Required" : undefined;
}

function fieldErrorsOf(issues: z.core.$ZodIssue[], base: PropertyKey[]): FieldError[] {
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
    if (near.length === 1 && near[0]) return fieldErrorsOf(near[0], path);
    return [{ field: nameOf(path), message: issue.message }];
  });
}

function isWrongType(issue: z.core.$ZodIssue): boolean {
  return issue.code === "invalid_type" && issue.path.length === 0;
}

function nameOf(path: PropertyKey[]): string {
  return path.map(String).join(".").slice(0, 200);
}

function describe(errors: FieldError[]): string {
  return errors
    .slice(0, 5)
    .map(({ field, message }) => `${field ? `${field}: ` : ""}${message.replace(/\.?$/, ".")}`)
    .join(" ");
}
