import type * as z from "zod";
import { isRecord } from "../../shared/json.ts";
import { describeIssues, parseFromJson } from "../../shared/validation.ts";
import { toJsonSchema } from "../tool.ts";
import { listOf, mapStrings } from "./json-schema.ts";
import { type JsonSchema, type Part, textOf } from "./model.ts";

/**
 * Parses JSON that a model wrote, and mends the slips that the schema leaves no doubt about.
 *
 * @param shown The JSON Schema that the model saw, where it is not derived from `schema`.
 */
export function parseModelJson<Value>(
  schema: z.ZodType<Value>,
  text: string,
  shown?: JsonSchema,
): Parsed<Value> {
  let json = parseJson(text);
  if (json === undefined) return { problem: "It is not valid JSON." };
  // A sub-agent's tool accepts anything and leaves the check to the sub-agent.
  if (shown && schema.def.type === "unknown") json = mend(json, shown);
  let parsed = parseFromJson(schema, json);
  if (!parsed.success) {
    const mended = mend(json, shown ?? toJsonSchema(schema));
    if (JSON.stringify(mended) !== JSON.stringify(json)) {
      json = mended;
      parsed = parseFromJson(schema, json);
    }
  }
  // Strict schemas make every field required, so a model writes null for one that it leaves out.
  if (!parsed.success) {
    const nulls = parsed.error.issues.flatMap((issue) => nullFields(json, issue) ?? []);
    for (const { owner, key } of nulls) delete owner[key];
    if (nulls.length > 0) parsed = parseFromJson(schema, json);
  }
  return parsed.success ? { value: parsed.data } : { problem: describeIssues(parsed.error.issues) };
}

/**
 * Replaces each string that the schema does not allow by the one value that it can mean: an enum's
 * member in another letter case, or the list, object, number or boolean that it holds as JSON.
 */
export function mend(json: unknown, schema: JsonSchema): unknown {
  return mapStrings(json, schema, (text, schemas) => {
    const valuesOf = (node: JsonSchema): unknown[] =>
      "const" in node ? [node.const] : listOf(node.enum);
    const allows = (value: unknown): boolean =>
      schemas.some((node) =>
        valuesOf(node).length > 0 ? valuesOf(node).includes(value) : hasType(value, node),
      );
    if (allows(text)) return text;
    const folded = text.trim().toLowerCase();
    const members = new Set(
      schemas.flatMap(valuesOf).filter((v) => typeof v === "string" && v.toLowerCase() === folded),
    );
    if (members.size > 0) return members.size === 1 ? [...members][0] : text;
    const inner = parseJson(text);
    // A long id would lose digits as a number.
    const rounded = typeof inner === "number" && Math.abs(inner) > Number.MAX_SAFE_INTEGER;
    return inner !== undefined && !rounded && allows(inner) ? inner : text;
  });
}

function hasType(value: unknown, { type }: JsonSchema): boolean {
  const actual = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  const allowed = [type ?? actual].flat();
  return allowed.includes(actual) || (Number.isInteger(value) && allowed.includes("integer"));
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

/**
 * The JSON in an answer, without a code fence or the remarks around it. When it is not clear which
 * of several values is the answer, the whole text is returned, and fails to parse.
 *
 * @param schema Tells the answer from other JSON in the remarks.
 */
export function jsonIn(parts: Part[], schema?: z.ZodType): string {
  const whole = textOf(parts);
  const fenced = whole.slice(whole.indexOf("```") + 3, whole.lastIndexOf("```"));
  // A remark before a search is a part of its own.
  const start = parts.findIndex((part) => part.type === "text" && /^\s*[[{"]/.test(part.text));
  const delimited = [
    whole,
    textOf(parts.slice(Math.max(start, 0))),
    whole.includes("```") ? fenced.replace(/^json/i, "") : "",
  ].find((text) => parseJson(text) !== undefined);
  if (delimited) return delimited;

  let found = [...new Set(embeddedJson(whole))];
  if (found.length > 1) {
    // With no schema, only what prose is known to hold is ruled out: "[1]", "[]" and "{}".
    found = found.filter((text) =>
      schema ? "value" in parseModelJson(schema, text) : /["a-z]/.test(text),
    );
  }
  return found.length === 1 ? (found[0] ?? whole) : whole;
}

/** Each outermost object and list in a text. None if one is cut off: its members are no answer. */
function embeddedJson(text: string): string[] {
  const opening = /\{\s*["}]|\[\s*(?:[-\d"{[\]]|true|false|null)/g;
  const found: string[] = [];
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const end = endOfValue(text, match.index);
    if (end === undefined) return [];
    const value = parseJson(text.slice(match.index, end));
    if (value !== undefined) found.push(JSON.stringify(value));
    opening.lastIndex = end;
  }
  return found;
}

function endOfValue(text: string, start: number): number | undefined {
  let depth = 0;
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if ("{[".includes(character)) depth++;
    else if ("}]".includes(character) && --depth === 0) return at + 1;
  }
  return undefined;
}
