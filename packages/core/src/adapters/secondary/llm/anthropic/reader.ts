import type Anthropic from "@anthropic-ai/sdk";
import type { ModelReply, Part } from "../../../../engine/model/model.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { ProviderError } from "../transport/provider-error.ts";
import type { StreamReader } from "../transport/stream.ts";
import { count, toUsage } from "../transport/usage.ts";
import { type PartialBlock, toPart } from "./parts.ts";

type Event = Anthropic.RawMessageStreamEvent | { type: "error" };

const STOPS: Partial<Record<Anthropic.StopReason, ModelReply["stop"]>> = {
  max_tokens: "max_tokens",
  model_context_window_exceeded: "max_tokens",
  pause_turn: "paused",
  refusal: "refusal",
};

export function anthropicReader(onText: (delta: string) => void): StreamReader<Event> {
  const blocks: PartialBlock[] = [];
  const byIndex = new Map<number, PartialBlock>();
  const usage: Partial<Anthropic.MessageDeltaUsage> = {};
  let stopped: Partial<Anthropic.RawMessageDeltaEvent.Delta> = {};
  let complete = false;

  const start = (block: Anthropic.ContentBlock, index: number): void => {
    const partial = { block, json: "" };
    blocks.push(partial);
    byIndex.set(index, partial);
    if (block.type === "text" && block.text) onText(block.text);
  };
  // The figures are running totals, and a null one means "as before".
  const updateUsage = (figures: object | undefined): void => {
    const given = Object.entries(figures ?? {}).filter(([, value]) => value);
    Object.assign(usage, Object.fromEntries(given));
  };

  const toParts = (): Part[] => blocks.flatMap((partial) => toPart(partial) ?? []);

  return {
    read(event): boolean {
      switch (event.type) {
        case "message_start":
          updateUsage(event.message.usage);
          event.message.content?.forEach(start);
          stopped = event.message;
          break;
        case "content_block_start":
          start(event.content_block, event.index);
          break;
        case "content_block_delta":
          applyDelta(byIndex.get(event.index), event.delta, onText);
          break;
        case "message_delta":
          updateUsage(event.usage);
          if (event.delta?.stop_reason) stopped = event.delta;
          break;
        case "message_stop":
          complete = true;
          break;
        case "error":
          throw new ProviderError(event);
      }
      return complete;
    },
    parts: toParts,
    usage: () => readUsage(usage, blocks),
    reply(): ModelReply | undefined {
      if (!complete) return undefined;
      const parts = toParts();
      const normalStop = parts.some((part) => part.type === "tool_call") ? "tool_calls" : "end";
      const stop = STOPS[stopped.stop_reason ?? "end_turn"] ?? normalStop;
      const refusal = stopped.stop_details?.explanation;
      return { parts, stop, ...(stop === "refusal" && refusal && { refusal }) };
    },
  };
}

function applyDelta(
  partial: PartialBlock | undefined,
  delta: Anthropic.RawContentBlockDelta,
  onText: (delta: string) => void,
): void {
  if (!partial) throw new Error("a delta came for a block that never began");
  const { block } = partial;
  if (delta.type === "input_json_delta") {
    partial.json += delta.partial_json;
  } else if (delta.type === "text_delta" && block.type === "text" && delta.text) {
    block.text = (block.text ?? "") + delta.text;
    onText(delta.text);
  } else if (delta.type === "citations_delta" && block.type === "text") {
    block.citations = [...(block.citations ?? []), delta.citation];
  } else if (delta.type === "thinking_delta" && block.type === "thinking") {
    block.thinking = (block.thinking ?? "") + delta.thinking;
  } else if (delta.type === "signature_delta" && block.type === "thinking") {
    block.signature = (block.signature ?? "") + delta.signature;
  }
}

/** Anthropic counts cached input apart from the rest. */
function readUsage(
  usage: Partial<Anthropic.MessageDeltaUsage>,
  blocks: PartialBlock[],
): Usage | undefined {
  const cacheRead = count(usage.cache_read_input_tokens);
  const cacheWrite = count(usage.cache_creation_input_tokens);
  const input = count(usage.input_tokens) + cacheRead + cacheWrite;
  // A failed search has an error in place of its list of results.
  const results = blocks.flatMap(({ block }) =>
    block.type === "web_search_tool_result" ? [block.content] : [],
  );
  const searches =
    results.length > 0
      ? results.filter(Array.isArray).length
      : usage.server_tool_use?.web_search_requests;
  return toUsage({ input, output: usage.output_tokens, cacheRead, cacheWrite, searches });
}
