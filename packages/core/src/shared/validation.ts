import type * as z from "zod";
import { InputError } from "./errors.ts";

/** For a schema that is used at start-up: Zod would spend more on compiling it than on the parse. */
export const PARSED_ONCE = { jitless: true };

/** Throws an `InputError` that names the first few fields at fault. */
export function parseInput<Value>(schema: z.ZodType<Value>, input: unknown, at?: string): Value {
  const parsed = schema.safeParse(input, { error: sayRequired });
  if (parsed.success) return parsed.data;
  const errors = fieldErrorsOf(parsed.error.issues, at ? [at] : []);
  throw new InputError(describe(errors), errors[0]?.field || undefined);
}

/** The first few issues as one sentence each, with the field's name. */
export function describeIssues(issues: z.core.$ZodIssue[]): string {
  return describe(fieldErrorsOf(issues, []));
}

interface FieldError {
  field: string;
  message: string;
}

export function sayRequired(issue: z.core.$ZodRawIssue): string | undefined {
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
