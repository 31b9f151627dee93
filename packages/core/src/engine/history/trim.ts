import type { Reply } from "../journal/entry.ts";
import type { Message, Part } from "../model/model.ts";
import { estimateTokens } from "../model/usage.ts";

type ToolMessage = Extract<Message, { role: "tool" }>;

/** The unit that is kept or left out whole. */
export type Exchange =
  | { role: "user"; text: string; keep?: boolean }
  | { role: "assistant"; reply?: Reply; parts: Part[]; results: ToolMessage[] };

/** Old exchanges go several at a time, so that the prompt cache outlives the next few turns. */
const DROP_STEP = 4;
const MIN_RESULT_TOKENS = 100;

/**
 * Fits exchanges into `maxTokens`: it shortens oversized results, then leaves out the oldest
 * exchanges, then shortens results further. The task in hand and the latest exchange always stay.
 */
export function trim(all: Exchange[], maxTokens: number): Exchange[] {
  if (total(all) <= maxTokens) return all;
  let limit = Math.max(maxTokens / 4, MIN_RESULT_TOKENS);
  const clipped = all.map((exchange) => clip(exchange, limit));

  const dropped = new Set<number>();
  let excess = total(clipped) - maxTokens;
  for (const [index, exchange] of clipped.slice(0, -1).entries()) {
    const midPause = isPaused(clipped[index - 1]);
    if (excess <= 0 && dropped.size % DROP_STEP === 0 && !midPause) break;
    if (exchange.role === "user" && exchange.keep) continue;
    dropped.add(index);
    excess -= total([exchange]);
  }
  const kept = all.flatMap((exchange, index): Exchange[] => {
    if (!dropped.has(index)) return [exchange];
    return dropped.has(index - 1) ? [] : [{ role: "user", text: "(Older turns are left out.)" }];
  });

  for (; ; limit /= 2) {
    const fitted = kept.map((exchange) => clip(exchange, limit));
    if (total(fitted) <= maxTokens || limit <= MIN_RESULT_TOKENS) return fitted;
  }
}

export function tokensOf(message: Message): number {
  if (message.role !== "assistant") return estimateTokens(message.text);
  return message.parts.reduce((sum, part) => sum + estimateTokens(contentOf(part)), 0);
}

function contentOf(part: Part): string {
  if (part.type === "hosted") return JSON.stringify(part.native);
  return part.type === "tool_call" ? part.name + part.arguments : part.text;
}

function total(exchanges: Exchange[]): number {
  return exchanges
    .flatMap((exchange): Message[] =>
      exchange.role === "user" ? [exchange] : [exchange, ...exchange.results],
    )
    .reduce((sum, message) => sum + tokensOf(message), 0);
}

function isPaused(exchange: Exchange | undefined): boolean {
  return exchange?.role === "assistant" && exchange.reply?.stop === "paused";
}

function clip(exchange: Exchange, limit: number): Exchange {
  if (exchange.role === "user") return exchange;
  const results = exchange.results.map((result) => {
    const tokens = tokensOf(result);
    if (tokens <= limit) return result;
    const length = Math.floor((result.text.length * limit) / tokens);
    // A cut between the halves of a surrogate pair would not be valid UTF-8.
    const head = result.text.slice(0, length).replace(/[\uD800-\uDBFF]$/, "");
    const rest = result.text.length - head.length;
    return { ...result, text: `${head}\n(${rest} more characters are left out.)` };
  });
  return { ...exchange, results };
}
