import * as z from "zod";
import { asText } from "../shared/json.ts";

export { wordsOf } from "@faregate/metadata/input-text";

/**
 * An agent's default input: `{prompt, context?}`.
 *
 * @example
 * input: promptInput.extend({ language: z.string().default("en") })
 */
export const promptInput = z.strictObject({
  prompt: z.string().regex(/\S/, "Must not be empty").describe("The request, as text"),
  context: z
    .union([z.string(), z.record(z.string(), z.unknown())], "Must be text or an object")
    .nullish()
    .describe("Background for the agent, as text or an object"),
});

export type PromptInput = z.infer<typeof promptInput>;

const withPrompt = z.looseObject({ prompt: z.string() });

/** The prompt, then every other field under its own name. */
export function defaultPrompt(input: unknown): string {
  if (typeof input === "string") return input;
  const parsed = withPrompt.safeParse(input);
  if (!parsed.success) return JSON.stringify(input);
  const { prompt, ...fields } = parsed.data;
  const sections = Object.entries(fields)
    .filter(([, value]) => value !== undefined && value !== null && value !== "")
    .map(([name, value]) => `<${name}>\n${asText(value)}\n</${name}>`);
  return [prompt, ...sections].join("\n\n");
}
