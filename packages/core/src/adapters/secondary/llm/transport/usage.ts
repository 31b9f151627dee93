import type { Part } from "../../../../engine/model/model.ts";
import { estimateTokens, noUsage, type Usage } from "../../../../engine/model/usage.ts";

/** A provider's token counts. Any of them may be missing, null or not a number. */
type Counts = Partial<
  Record<"input" | "output" | "total" | "cacheRead" | "cacheWrite" | "searches", unknown>
>;

/** `undefined` when all are zero: no real call uses no tokens, so that server does not count. */
export function toUsage(counts: Counts): Usage | undefined {
  const inputTokens = count(counts.input);
  // xAI and Gemini leave reasoning out of the output count, but not out of the total.
  const beyondInput = inputTokens && count(counts.total) - inputTokens;
  const outputTokens = Math.max(count(counts.output), beyondInput);
  if (inputTokens + outputTokens === 0) return undefined;
  return {
    inputTokens,
    outputTokens,
    cacheReadTokens: count(counts.cacheRead),
    cacheWriteTokens: count(counts.cacheWrite),
    searches: count(counts.searches),
  };
}

export function count(value: unknown): number {
  return typeof value === "number" && Number.isFinite(value) && value > 0 ? Math.round(value) : 0;
}

/** An assumed speed of generation. Hidden reasoning leaves nothing to count but its duration. */
const REASONING_TOKENS_PER_SECOND = 50;
/** A shorter wait may be no more than the provider's queue and the reading of the prompt. */
const MIN_REASONING_MS = 10_000;

/** What a call probably cost that the provider accepted, but that ended before its final count. */
export function estimateCutOffUsage(
  reported: Usage | undefined,
  parts: Part[],
  reasoningMs: number,
  call: { model: string; outputLimit: number; promptTokens(): number },
): Usage {
  const written = parts.map((part) => {
    if (part.type === "hosted") return "";
    return part.type === "tool_call" ? part.arguments : part.text;
  });
  const seconds = reasoningMs < MIN_REASONING_MS ? 0 : Math.round(reasoningMs / 1000);
  const hidden = Math.min(seconds * REASONING_TOKENS_PER_SECOND, call.outputLimit);
  const outputTokens = Math.max(estimateTokens(written.join(""), call.model), hidden);
  if (reported?.inputTokens && reported.outputTokens >= outputTokens) return reported;
  return {
    ...noUsage,
    ...reported,
    inputTokens: reported?.inputTokens || call.promptTokens(),
    outputTokens: Math.max(reported?.outputTokens ?? 0, outputTokens),
    estimated: true,
  };
}
