import type * as z from "zod";
import { isRecord } from "../../shared/json.ts";
import { describeIssues, sayRequired } from "../../shared/validation.ts";
import { type Part, textOf } from "./model.ts";

/** Parses JSON that a model wrote. */
export function parseModelJson<Value>(schema: z.ZodType<Value>, text: string): Parsed<Value> {
  const json = parseJson(text);
  if (json === undefined) return { problem: "It is not valid JSON." };
  let parsed = schema.safeParse(json, { error: sayRequired });
  // Strict schemas make every field required, so a model writes null for one that it leaves out.
  if (!parsed.success) {
    const nulls = parsed.error.issues.flatMap((issue) => nullFields(json, issue) ?? []);
    for (const { owner, key } of nulls) delete owner[key];
    if (nulls.length > 0) parsed = schema.safeParse(json, { error: sayRequired });
  }
  return parsed.success ? { value: parsed.data } : { problem: describeIssues(parsed.error.issues) };
}

export type Parsed<Value> = { value: Value } | { problem: string };

/** A tool call's arguments as an object, or `undefined` if they are not one. */
export function argumentsOf(text: string): Record<string, unknown> | undefined {
  const json = parseJson(text.trim() || "{}");
  return isRecord(json) ? json : undefined;
}

/** `undefined` if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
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

/** Some models put a remark before their JSON, as a part of its own, or a code fence around it. */
export function jsonIn(parts: Part[]): string {
  const opens = (text: string): boolean => /^\s*[[{"]/.test(text);
  const whole = textOf(parts);
  if (opens(whole)) return whole;
  const fence = whole.indexOf("```");
  const start = parts.findIndex((part) => part.type === "text" && opens(part.text));
  const remark = textOf(parts.slice(0, start));
  if (start > 0 && (fence < 0 || fence >= remark.length)) return whole.slice(remark.length);
  if (fence < 0) return whole;
  return whole.slice(fence + 3, whole.lastIndexOf("```")).replace(/^json/i, "");
}
