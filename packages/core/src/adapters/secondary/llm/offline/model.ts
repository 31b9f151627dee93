import { randomUUID } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import { listOf } from "../../../../engine/model/json-schema.ts";
import type {
  Model,
  ModelListener,
  ModelReply,
  ModelRequest,
  ToolSpec,
} from "../../../../engine/model/model.ts";
import { ModelError } from "../../../../engine/model/model-error.ts";
import { noUsage } from "../../../../engine/model/usage.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import { OFFLINE } from "../settings.ts";
import { sample } from "./sample.ts";

const NOTICE =
  "This reply comes from the offline stand-in, which is not a language model. " +
  "Set ANTHROPIC_API_KEY or OPENAI_API_KEY to get a real answer.";

/**
 * A stand-in that lets the whole system run with no key. It makes up answers from schemas alone.
 * Its usage is zero rather than absent, or the engine would estimate tokens that nobody used.
 */
export const offlineModel: Model = {
  id: OFFLINE,
  searches: true,
  contextTokens: 1_000_000,
  signsPrefix: false,
  async generate(request, listener): Promise<ModelReply> {
    const last = request.messages.at(-1);
    const tool = last?.role === "user" ? chooseTool(request.tools, last.text) : undefined;
    const text = tool ? "" : answer(request);
    await stream(text, listener);
    if (!tool) return { parts: [{ type: "text", text }], stop: "end", usage: noUsage };
    const call = {
      id: `call_${randomUUID().replaceAll("-", "")}`,
      name: tool.name,
      arguments: JSON.stringify(sample({ type: "object", ...tool.parameters })),
    };
    return { parts: [{ type: "tool_call", ...call }], stop: "tool_calls", usage: noUsage };
  },
};

/** The tool that the user named, or else the one that needs the fewest made-up arguments. */
function chooseTool(tools: ToolSpec[], prompt: string): ToolSpec | undefined {
  const usable = tools.filter((tool) => !tool.endsTurn);
  const words = new Set(prompt.split(/[^\w-]+/));
  const needs = (tool: ToolSpec): number => listOf(toolParameters(tool.parameters).required).length;
  return (
    usable.find((tool) => words.has(tool.name)) ?? usable.sort((a, b) => needs(a) - needs(b))[0]
  );
}

function answer({ outputSchema, messages }: ModelRequest): string {
  if (outputSchema) return JSON.stringify(sample(outputSchema));
  const last = messages.at(-1);
  if (last?.role !== "tool") return NOTICE;
  const outcome = last.isError ? "which gave an error" : "which gave a result";
  return `${NOTICE} To show a tool round trip it called \`${last.name}\`, ${outcome}.`;
}

async function stream(text: string, listener: ModelListener): Promise<void> {
  for (const piece of text.match(/.{1,48}/gsu) ?? [""]) {
    await setImmediate();
    if (listener.signal.aborted) throw new ModelError("transient", "The call was cancelled.");
    if (piece) listener.onText(piece);
  }
}
