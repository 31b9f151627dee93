import { createHash } from "node:crypto";
import * as z from "zod";
import type { FakeMessage, Json, Prompt } from "./types.ts";

export class Refusal extends Error {}

export function refuseIf(broken: unknown, message: string): void {
  if (broken) throw new Refusal(message);
}

export const legalName = z.string().regex(/^[a-zA-Z0-9_-]{1,64}$/);
export const jsonObject = z.record(z.string(), z.unknown());

export const domains = z.array(z.string().regex(/^[^:]+$/, "must have no scheme")).min(1);

export function parse<T>(schema: z.ZodType<T>, body: unknown): T {
  JSON.stringify(body, (key, value) => {
    const text = typeof value === "string" ? key + value : key;
    refuseIf(/\p{Surrogate}/u.test(text), "The request body is not valid JSON: lone surrogate.");
    return value;
  });
  const result = schema.safeParse(body);
  if (result.success) return result.data;
  throw new Refusal(result.error.issues.map((i) => `${i.path.join(".")}: ${i.message}`).join("; "));
}

/** Depends on its input alone, so a signature can be checked with no memory of having made it. */
export function sign(...signed: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(signed)).digest("base64");
}

export function isReasoningGpt(model: string): boolean {
  return /^(o\d|gpt-[5-9])/.test(model);
}

export function checkGptEffort(model: string, effort: string | undefined): void {
  if (effort === undefined) return;
  refuseIf(!isReasoningGpt(model), "Unsupported parameter: reasoning effort.");
  refuseIf(
    effort === "none" && /^o\d|^gpt-5(?!\.)|astra|6\.[1-9]-sol/.test(model),
    "Unsupported value: 'reasoning_effort' does not support 'none' with this model.",
  );
}

export function readArguments(text: string): Json {
  try {
    return jsonObject.parse(JSON.parse(text));
  } catch {
    throw new Refusal(`Tool call arguments must be a JSON object: ${text}`);
  }
}

export function readResult(callId: string, text: string): FakeMessage {
  const isError = text.startsWith("Error: ");
  return { role: "tool", callId, text: isError ? text.slice(7) : text, isError };
}

export function schemaInPrompt(system: string): Json | undefined {
  const found = /<json_schema>(.*)<\/json_schema>/s.exec(system)?.[1];
  return found ? JSON.parse(found) : undefined;
}

/** The rules that all providers share. */
export function checked(prompt: Prompt): Prompt {
  const names = prompt.tools.map((tool) => tool.name);
  refuseIf(new Set(names).size < names.length, "tools: Tool names must be unique.");
  refuseIf(prompt.messages.length === 0, "messages: at least one message is required");
  const seen = new Set<string>();
  const open = new Set<string>();
  const noneOpen = () =>
    refuseIf(open.size, `Tool calls were found without results immediately after: ${[...open]}`);
  for (const { role, callId = "", calls = [] } of prompt.messages) {
    if (role !== "tool") noneOpen();
    else refuseIf(!open.delete(callId), `No tool call found for the result with id ${callId}`);
    for (const { id } of calls) {
      refuseIf(seen.has(id), `Tool call ids must be unique: ${id}`);
      seen.add(id);
      open.add(id);
    }
  }
  noneOpen();
  return prompt;
}
