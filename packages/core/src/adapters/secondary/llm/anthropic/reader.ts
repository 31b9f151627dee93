import type Anthropic from "@anthropic-ai/sdk";
import type { ModelListener, ModelReply } from "../../../../engine/model/model.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import type { StreamReader } from "../transport/exchange.ts";
import { ProviderFailure } from "../transport/failure.ts";
import { count, reported } from "../transport/reported-usage.ts";
import { type Draft, toPart } from "./parts.ts";

type Event = Anthropic.RawMessageStreamEvent | { type: "error" };

const STOPS: Partial<Record<Anthropic.StopReason, ModelReply["stop"]>> = {
  max_tokens: "max_tokens",
  model_context_window_exceeded: "max_tokens",
  pause_turn: "paused",
  refusal: "refusal",
};

export function anthropicReader(listener: ModelListener): StreamReader<Event> {
  const drafts: Draft[] = [];
  const byIndex = new Map<number, Draft>();
  const usage: Partial<Anthropic.MessageDeltaUsage> = {};
  let ending: Partial<Anthropic.RawMessageDeltaEvent.Delta> = {};
  let whole = false;

  const start = (block: Anthropic.ContentBlock, index: number): void => {
    const draft = { block, json: "" };
    drafts.push(draft);
    byIndex.set(index, draft);
    if (block.type === "text" && block.text) listener.onText(block.text);
  };
  // The figures are running totals, and a null one means "as before".
  const note = (figures: object | undefined): void => {
    const given = Object.entries(figures ?? {}).filter(([, value]) => value);
    Object.assign(usage, Object.fromEntries(given));
  };

  return {
    read(event): boolean {
      switch (event.type) {
        case "message_start":
          note(event.message.usage);
          event.message.content?.forEach(start);
          ending = event.message;
          break;
        case "content_block_start":
          start(event.content_block, event.index);
          break;
        case "content_block_delta":
          extend(byIndex.get(event.index), event.delta, listener);
          break;
        case "message_delta":
          note(event.usage);
          if (event.delta?.stop_reason) ending = event.delta;
          break;
        case "message_stop":
          whole = true;
          break;
        case "error":
          throw new ProviderFailure(event);
      }
      return whole;
    },
    usage: () => toUsage(usage),
    reply(): ModelReply | undefined {
      if (!whole) return undefined;
      const parts = drafts.flatMap((draft) => toPart(draft) ?? []);
      const natural = parts.some((part) => part.type === "tool_call") ? "tool_calls" : "end";
      const stop = STOPS[ending.stop_reason ?? "end_turn"] ?? natural;
      const refusal = ending.stop_details?.explanation;
      return { parts, stop, ...(stop === "refusal" && refusal && { refusal }) };
    },
  };
}

function extend(
  draft: Draft | undefined,
  delta: Anthropic.RawContentBlockDelta,
  listener: ModelListener,
): void {
  if (!draft) throw new Error("a delta came for a block that never began");
  const { block } = draft;
  if (delta.type === "input_json_delta") {
    draft.json += delta.partial_json;
  } else if (delta.type === "text_delta" && block.type === "text" && delta.text) {
    block.text = (block.text ?? "") + delta.text;
    listener.onText(delta.text);
  } else if (delta.type === "citations_delta" && block.type === "text") {
    block.citations = [...(block.citations ?? []), delta.citation];
  } else if (delta.type === "thinking_delta" && block.type === "thinking") {
    block.thinking = (block.thinking ?? "") + delta.thinking;
  } else if (delta.type === "signature_delta" && block.type === "thinking") {
    block.signature = (block.signature ?? "") + delta.signature;
  }
}

function toUsage(usage: Partial<Anthropic.MessageDeltaUsage>): Usage | undefined {
  const cacheReadTokens = count(usage.cache_read_input_tokens);
  const cacheWriteTokens = count(usage.cache_creation_input_tokens);
  return reported({
    inputTokens: count(usage.input_tokens) + cacheReadTokens + cacheWriteTokens,
    outputTokens: count(usage.output_tokens),
    cacheReadTokens,
    cacheWriteTokens,
    searches: count(usage.server_tool_use?.web_search_requests),
  });
}
