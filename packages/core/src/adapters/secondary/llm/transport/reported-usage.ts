import type { Usage } from "../../../../engine/model/usage.ts";

export function count(value: unknown): number {
  return typeof value === "number" && Number.isFinite(value) && value > 0 ? Math.round(value) : 0;
}

/** No real call uses no tokens, so a server that reports zeros has not counted. */
export function reported(usage: Usage): Usage | undefined {
  return usage.inputTokens + usage.outputTokens > 0 ? usage : undefined;
}
