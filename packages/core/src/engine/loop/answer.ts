import type * as z from "zod";
import { RunError } from "../../shared/errors.ts";
import { toStorable } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import type { Reply } from "../journal/entry.ts";
import { textOf } from "../model/model.ts";
import { jsonIn, type Parsed, parseModelJson } from "../model/model-json.ts";

export interface Answer {
  output: unknown;
  /** The output as Markdown. */
  content: string;
  /** The text ran into the model's output limit. */
  truncated?: boolean;
}

/** The schema of what the model writes, or `undefined` when it writes text. */
export function answerSchemaOf({ definition }: AnyAgent): z.ZodType | undefined {
  return definition.finish ? definition.answer : definition.output;
}

/** Reads the agent's answer from its last reply, and the paused replies that led up to it. */
export function readAnswer(agent: AnyAgent, input: unknown, replies: Reply[]): Parsed<Answer> {
  const { definition } = agent;
  const parts = replies.flatMap((reply) => reply.parts);
  const text = textOf(parts);
  const truncated = replies.at(-1)?.stop === "max_tokens";
  const schema = answerSchemaOf(agent);

  let parsed: Parsed<unknown> = { value: text };
  if (text.trim() === "") parsed = { problem: "It is empty." };
  else if (schema) parsed = parseModelJson(schema, jsonIn(parts, schema));
  if ("problem" in parsed) {
    return truncated ? { problem: "It was cut off at the output limit: be briefer." } : parsed;
  }
  if (!definition.finish) return { value: { ...present(agent, parsed.value), truncated } };

  const citations = parts.flatMap((part) => (part.type === "text" && part.citations) || []);
  const output = definition.finish(parsed.value, { input, citations });
  return { value: { ...checkedAnswer(agent, output), truncated } };
}

/** An output that the author's code made. A misfit is the code's fault, so there is no repair. */
export function checkedAnswer(agent: AnyAgent, output: unknown): Answer {
  const checked = agent.definition.output?.safeParse(output);
  if (checked?.error) {
    const message = `The output of "${agent.name}" does not fit its schema.`;
    throw new RunError("invalid_output", message, { cause: checked.error });
  }
  return present(agent, checked ? checked.data : output);
}

function present({ definition }: AnyAgent, value: unknown): Answer {
  const output = toStorable(value) ?? null;
  if (definition.render) return { output, content: definition.render(value) };
  if (typeof output === "string") return { output, content: output };
  return { output, content: `\`\`\`json\n${JSON.stringify(output, null, 2)}\n\`\`\`` };
}
