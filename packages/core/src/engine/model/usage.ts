import type * as Wire from "@faregate/metadata";

export interface Usage {
  /** All input, cached tokens included. */
  inputTokens: number;
  /** All output, reasoning included. */
  outputTokens: number;
  cacheReadTokens: number;
  cacheWriteTokens: number;
  /** Hosted web searches that succeeded. */
  searches: number;
  /** Some of the figures were worked out from text lengths, because the provider gave none. */
  estimated?: boolean;
}

export const noUsage: Usage = {
  inputTokens: 0,
  outputTokens: 0,
  cacheReadTokens: 0,
  cacheWriteTokens: 0,
  searches: 0,
};

export function addUsage(a: Usage, b: Usage): Usage {
  return {
    inputTokens: a.inputTokens + b.inputTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    cacheReadTokens: a.cacheReadTokens + b.cacheReadTokens,
    cacheWriteTokens: a.cacheWriteTokens + b.cacheWriteTokens,
    searches: a.searches + b.searches,
    ...((a.estimated || b.estimated) && { estimated: true }),
  };
}

/** Of UTF-8: near for English, and not far off for other scripts. Claude's tokens are shorter. */
export function bytesPerToken(model = ""): number {
  return /claude/i.test(model) ? 2.5 : 4;
}

/** With no model, it gives the usual size, which is enough to compare texts. */
export function estimateTokens(text: string, model?: string): number {
  return Math.ceil(Buffer.byteLength(text) / bytesPerToken(model));
}

export function showUsage(usage: Usage): Wire.Usage {
  return {
    input_tokens: usage.inputTokens,
    output_tokens: usage.outputTokens,
    ...(usage.cacheReadTokens > 0 && { cache_read_tokens: usage.cacheReadTokens }),
    ...(usage.cacheWriteTokens > 0 && { cache_write_tokens: usage.cacheWriteTokens }),
    ...(usage.searches > 0 && { web_searches: usage.searches }),
    ...(usage.estimated && { estimated: true }),
  };
}
