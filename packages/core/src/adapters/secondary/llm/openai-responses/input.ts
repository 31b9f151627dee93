import type { Responses } from "openai/resources/responses/responses";
import type { Message, Part } from "../../../../engine/model/model.ts";
import { toResultText } from "../openai-sdk/fields.ts";
import { type Native, SUMMARY_BREAK } from "./parts.ts";

type Item = Responses.ResponseInputItem;

/** `replay` says whether reasoning and hosted steps go back. */
export function toInput(history: Message[], replay: boolean): Item[] {
  return history.flatMap((message): Item | Item[] => {
    if (message.role === "user") return { role: "user", content: message.text };
    if (message.role === "assistant") return toItems(message.parts, replay);
    return { type: "function_call_output", call_id: message.callId, output: toResultText(message) };
  });
}

/**
 * The API links a reasoning item to the items after it by their ids, and refuses one without the
 * other. So a reply goes back with all of its reasoning and ids, or with none.
 */
function toItems(all: Part[], replay: boolean): Item[] {
  const nonEmpty = all
    .map(commentaryAsText)
    .filter((part) => part.type !== "text" || part.text !== "");
  const parts = nonEmpty.slice(0, nonEmpty.findLastIndex((part) => part.type !== "reasoning") + 1);
  const linked =
    replay &&
    parts.some((part) => part.type === "reasoning") &&
    parts.every((part) => (part.native as Native | undefined)?.id);
  return parts.flatMap((part) => toItem(part, linked) ?? []);
}

/** Commentary is stored as reasoning, to keep it out of the answer. It goes back as a message. */
function commentaryAsText(part: Part): Part {
  const { phase } = (part.native ?? {}) as Native;
  return part.type === "reasoning" && phase ? { ...part, type: "text" } : part;
}

function toItem(part: Part, linked: boolean): Item | undefined {
  const { id = "", phase, encrypted_content, summary = [] } = (part.native ?? {}) as Native;
  switch (part.type) {
    case "text": {
      const message = { role: "assistant" as const, ...(phase && { phase }) };
      if (!linked) return { ...message, content: part.text };
      const content = [{ type: "output_text" as const, text: part.text, annotations: [] }];
      return { ...message, type: "message", id, status: "completed", content };
    }
    case "tool_call":
      return {
        type: "function_call",
        ...(linked && { id }),
        call_id: part.id,
        name: part.name,
        arguments: part.arguments,
      };
    case "reasoning":
      if (!linked) return undefined;
      return { type: "reasoning", id, encrypted_content, summary: toSummary(part.text, summary) };
    case "hosted":
      return linked ? (part.native as Item) : undefined;
  }
}

function toSummary(text: string, lengths: number[]): Responses.ResponseReasoningItem.Summary[] {
  let start = 0;
  return lengths.map((length) => {
    const section = text.slice(start, start + length);
    start += length + SUMMARY_BREAK.length;
    return { type: "summary_text", text: section };
  });
}
