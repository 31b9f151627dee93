import type { Citation, ModelReply, Part } from "../../../../engine/model/model.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { toCitations } from "../openai-sdk/fields.ts";
import { ProviderError } from "../transport/provider-error.ts";
import type { StreamReader } from "../transport/stream.ts";
import { toUsage } from "../transport/usage.ts";
import type { Chunk, ChunkUsage, Delta, Piece } from "./chunk.ts";
import { addReasoning, type Reasoning, toReasoningPart } from "./reasoning.ts";
import { addCallDelta, type PartialCall } from "./tool-calls.ts";

const CUT_SHORT = /length|max_tokens/i;
const FILTERED = /content_filter|safety|prohibited|recitation|refusal|sensitive/i;
const BROKEN = /error|abort|insufficient_system_resource|malformed/i;

export function chatReader(
  onText: (delta: string) => void,
  outputLimit: number,
): StreamReader<Chunk> {
  const reasoning: Reasoning = { text: "", echo: false, details: [] };
  const calls: PartialCall[] = [];
  const citations: Citation[] = [];
  let sources: Citation[] = [];
  let text = "";
  let refusal = "";
  let finish = "";
  let usage: Usage | undefined;

  const emit = (words: string | null | undefined): void => {
    if (!words) return;
    text += words;
    onText(words);
  };
  const add = (delta: Delta): void => {
    addReasoning(reasoning, delta);
    if (!Array.isArray(delta.content)) emit(delta.content);
    else {
      reasoning.text += delta.content.map((piece) => textIn(piece.thinking)).join("");
      emit(textIn(delta.content));
    }
    refusal += delta.refusal ?? "";
    for (const call of delta.tool_calls ?? []) addCallDelta(calls, call);
    if (delta.annotations) {
      citations.push(...toCitations(delta.annotations.map((note) => note.url_citation)));
    }
  };
  const toParts = (): Part[] => {
    const cited = citations.length > 0 ? citations : sources;
    const answer: Part = { type: "text", text, ...(cited.length > 0 && { citations: cited }) };
    return [
      toReasoningPart(reasoning) ?? [],
      text ? answer : [],
      calls.map(({ call }) => call),
    ].flat();
  };

  return {
    read(chunk): boolean {
      // Azure's first chunk has no choices, and nor has the one that brings the usage.
      const choice = chunk.choices?.find(({ index }) => !index);
      const figures = chunk.usage ?? chunk.x_groq?.usage ?? choice?.usage;
      if (figures) usage = readUsage(figures) ?? usage;
      const error = chunk.error ?? choice?.error ?? chunk.x_groq?.error;
      if (error || chunk.object === "error") throw new ProviderError(error ?? chunk);
      if (chunk.citations?.length || chunk.search_results?.length) sources = sourcesOf(chunk);
      if (choice?.delta) add(choice.delta);
      if (choice?.finish_reason) {
        // A second, ordinary reason must not hide that the reply was cut short.
        if (!CUT_SHORT.test(finish)) finish = choice.finish_reason;
        if (BROKEN.test(finish)) throw new ProviderError(`It stopped with "${finish}".`);
      }
      // The usage comes after the finish reason, so only `[DONE]` ends the stream.
      return false;
    },
    parts: toParts,
    usage: () => usage,
    reply(closed): ModelReply | undefined {
      // Some servers send no finish reason. A gateway may add `[DONE]` to a stream that was cut
      // upstream, so only the usage with it shows that the model finished.
      if (!finish && !(closed && usage)) return undefined;
      const parts = toParts();
      const atLimit = !finish && (usage?.outputTokens ?? 0) >= outputLimit;
      if (refusal) return { parts, stop: "refusal", refusal };
      if (FILTERED.test(finish)) return { parts, stop: "refusal" };
      if (CUT_SHORT.test(finish) || atLimit) return { parts, stop: "max_tokens" };
      // Gemini says "stop" even when it has called a tool.
      return { parts, stop: calls.length > 0 ? "tool_calls" : "end" };
    },
  };
}

function sourcesOf({ citations, search_results }: Chunk): Citation[] {
  const pages = search_results ?? [];
  const urls = (citations ?? []).filter((url) => typeof url === "string");
  if (urls.length === 0) return toCitations(pages);
  return toCitations(urls.map((url) => pages.find((page) => page.url === url) ?? { url }));
}

function textIn(content: string | Piece[] | undefined): string {
  return Array.isArray(content)
    ? content.map((piece) => piece.text ?? "").join("")
    : (content ?? "");
}

function readUsage(usage: ChunkUsage): Usage | undefined {
  const details = usage.prompt_tokens_details;
  return toUsage({
    input: usage.prompt_tokens,
    output: usage.completion_tokens,
    total: usage.total_tokens,
    cacheRead: details?.cached_tokens ?? usage.prompt_cache_hit_tokens ?? usage.cached_tokens,
    cacheWrite: details?.cache_write_tokens ?? usage.cache_creation_input_tokens,
  });
}
