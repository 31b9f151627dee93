import * as z from "zod";
import type { AnyAgent } from "./agent.ts";

/** The input that every built-in agent takes. Extend it to take more. */
export const promptInput = z.strictObject({
  prompt: z.string().regex(/\S/, "Must not be empty").describe("The request, as text"),
  context: z
    .union([z.string(), z.record(z.string(), z.unknown())], "Must be text or an object")
    .nullish()
    .describe("Background for the agent, as text or an object"),
});

export type PromptInput = z.infer<typeof promptInput>;

/** The parsed input as the agent's model reads it. */
export function promptOf({ definition }: AnyAgent, input: unknown): string {
  return definition.prompt ? definition.prompt(input) : defaultPrompt(input);
}

/** The caller's own words, as runs and sessions show them. */
export function wordsOf(input: unknown): string {
  return withPrompt.safeParse(input).data?.prompt ?? asText(input);
}

const withPrompt = z.looseObject({ prompt: z.string() });

/** The prompt, then every other field under its own name. */
function defaultPrompt(input: unknown): string {
  if (typeof input === "string") return input;
  const parsed = withPrompt.safeParse(input);
  if (!parsed.success) return JSON.stringify(input);
  const { prompt, ...fields } = parsed.data;
  const sections = Object.entries(fields)
    .filter(([, value]) => value !== undefined && value !== null && value !== "")
    .map(([name, value]) => `<${name}>\n${asText(value)}\n</${name}>`);
  return [prompt, ...sections].join("\n\n");
}

export function asText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** Text stands for `{prompt}`, unless the agent takes text itself. */
export function inputFor(agent: AnyAgent, given: unknown): unknown {
  const isShorthand = typeof given === "string" && !agent.input.safeParse(given).success;
  return isShorthand ? { prompt: given } : given;
}
