import type { ToolCall } from "../../../../engine/model/model.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import type { CallDelta } from "./chunk.ts";

export interface PartialCall {
  index: number | undefined;
  call: ToolCall;
}

export function addCallDelta(calls: PartialCall[], delta: CallDelta): void {
  let call = callToContinue(calls, delta);
  if (!call) {
    call = { type: "tool_call", id: "", name: "", arguments: "" };
    calls.push({ index: delta.index ?? undefined, call });
  }
  // Later deltas may carry a null id and name, or repeat them.
  call.id ||= delta.id ?? "";
  call.name ||= delta.function?.name ?? "";
  const piece = delta.function?.arguments ?? "";
  call.arguments += typeof piece === "string" ? piece : JSON.stringify(piece);
  if (delta.extra_content) call.native = delta.extra_content;
}

/** Gemini and Mistral send no index, and some servers give every call the index 0. */
function callToContinue(calls: PartialCall[], delta: CallDelta): ToolCall | undefined {
  const { id, index } = delta;
  const candidates = calls.filter(
    (partial) => typeof index !== "number" || partial.index === index,
  );
  const named = id ? candidates.findLast((partial) => partial.call.id === id) : undefined;
  const call = (named ?? candidates.at(-1))?.call;
  if (!call?.name || !delta.function?.name) return call;
  // A name comes with a new call, unless the server repeats it with every piece of this one.
  if ((id && call.id && !named) || delta.function.name !== call.name) return undefined;
  const complete = call.arguments.endsWith("}") && parseJson(call.arguments) !== undefined;
  return delta.function.arguments && complete ? undefined : call;
}
