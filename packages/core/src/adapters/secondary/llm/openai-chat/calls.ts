import type { ToolCall } from "../../../../engine/model/model.ts";
import type { CallDelta } from "./chunk.ts";

export interface CallDraft {
  index: number | undefined;
  call: ToolCall;
}

export function addCallDelta(drafts: CallDraft[], delta: CallDelta): void {
  let call = continued(drafts, delta);
  if (!call) {
    call = { type: "tool_call", id: "", name: "", arguments: "" };
    drafts.push({ index: delta.index ?? undefined, call });
  }
  // Later deltas may carry a null id and name, or repeat them.
  call.id ||= delta.id ?? "";
  call.name ||= delta.function?.name ?? "";
  const piece = delta.function?.arguments ?? "";
  call.arguments += typeof piece === "string" ? piece : JSON.stringify(piece);
  if (delta.extra_content) call.native = delta.extra_content;
}

/** Gemini and Mistral send no index, and some servers give every call the index 0. */
function continued(drafts: CallDraft[], delta: CallDelta): ToolCall | undefined {
  const { id, index } = delta;
  const candidates = drafts.filter((draft) => typeof index !== "number" || draft.index === index);
  const named = id ? candidates.findLast((draft) => draft.call.id === id) : undefined;
  const call = (named ?? candidates.at(-1))?.call;
  if (!call?.name || !delta.function?.name) return call;
  // A name comes with a new call, unless the server repeats it with every piece of this one.
  if ((id && call.id && !named) || delta.function.name !== call.name) return undefined;
  return delta.function.arguments && isWhole(call.arguments) ? undefined : call;
}

function isWhole(text: string): boolean {
  if (!text.endsWith("}")) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
