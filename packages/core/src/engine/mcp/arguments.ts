import { Script } from "node:vm";
import * as z from "zod";
import { isUnportablePattern, mapStrings } from "../model/json-schema.ts";
import type { JsonSchema } from "../model/model.ts";
import { mend } from "../model/model-json.ts";

export type Args = Record<string, unknown>;

const PATTERN_TIMEOUT_MS = 100;

/**
 * What is done to a call's arguments before the server, which checks the rest, gets them: a model's
 * slips are mended, patterns that providers are not sent are checked, and `refinement` is applied.
 */
export function argumentsSchema(
  inputSchema: JsonSchema,
  refinement: z.ZodType<Args> | undefined,
): z.ZodType<Args> {
  return z.looseObject({}).transform((written, context) => {
    const args = mend(written, inputSchema) as Args;
    const refined = refinement?.safeParse(args);
    // `z.object` drops what it does not name, and losing a `dryRun` would change the call.
    const result = { ...args, ...refined?.data };
    const issues = refined?.error?.issues ?? patternIssues(result, inputSchema);
    for (const { path, message } of issues) context.addIssue({ code: "custom", path, message });
    return issues.length > 0 ? z.NEVER : result;
  });
}

interface Issue {
  path: PropertyKey[];
  message: string;
}

function patternIssues(args: Args, inputSchema: JsonSchema): Issue[] {
  const checks: { text: string; patterns: string[]; path: PropertyKey[] }[] = [];
  mapStrings(args, inputSchema, (text, schemas, path) => {
    const forStrings = schemas.filter(({ type = "string" }) => [type].flat().includes("string"));
    const patterns = forStrings.map(({ pattern }) => pattern);
    // Under a union, an alternative with no such pattern may accept the text.
    if (patterns.length > 0 && patterns.every(isUnportablePattern))
      checks.push({ text, patterns, path });
    return text;
  });
  if (checks.length === 0) return [];
  const check = (): Issue[] =>
    checks
      .filter(({ text, patterns }) => !patterns.some((pattern) => mayMatch(pattern, text)))
      .map(({ path, patterns }) => ({ path, message: `Must match ${patterns.join(" or ")}` }));
  try {
    // `vm` is used only for its timeout, which also stops a pattern that would run for ever.
    return new Script("check()").runInNewContext({ check }, { timeout: PATTERN_TIMEOUT_MS });
  } catch {
    return [];
  }
}

/** A pattern in another language's syntax is left to the server. */
function mayMatch(pattern: string, text: string): boolean {
  try {
    return new RegExp(pattern, "u").test(text);
  } catch {
    return true;
  }
}
