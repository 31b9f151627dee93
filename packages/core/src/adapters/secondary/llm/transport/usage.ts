import type { Usage } from "../../../../engine/model/usage.ts";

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
