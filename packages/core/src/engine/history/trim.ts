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
 * Fits exchanges into `maxTokens`, giving up the least useful part first. The caller's latest input
 * and the latest exchange always stay.
 */
export function trim(all: Exchange[], maxTokens: number): Exchange[] {
  const excess = (exchanges: Exchange[]): number => total(exchanges) - maxTokens;
  if (!(excess(all) > 0)) return all;
  const largest = Math.max(maxTokens / 4, MIN_RESULT_TOKENS);
  const modest = Math.max(maxTokens / 64, MIN_RESULT_TOKENS);

  /** Halves the limit on results, from `largest` down to `least`, until the exchanges fit. */
  function shorten(exchanges: Exchange[], least: number, sparesLatest: boolean): Exchange[] {
    for (let limit = largest; ; limit = Math.max(limit / 2, least)) {
      const clipped = exchanges.map((exchange, index) =>
        clip(exchange, sparesLatest && index === exchanges.length - 1 ? largest : limit),
      );
      if (excess(clipped) <= 0 || limit <= least) return clipped;
    }
  }

  // 1. Shorten results, except those that the model is about to read.
  let fitted = shorten(all, modest, true);
  if (excess(fitted) <= 0) return fitted;

  // 2. Leave out earlier turns of the session.
  const task = all.findIndex((exchange) => exchange.role === "user" && exchange.keep);
  const dropped = new Set<number>();
  dropOldest(fitted, task < 0 ? all.length - 1 : task, excess(fitted), dropped);
  fitted = shorten(without(all, dropped), modest, true);
  if (excess(fitted) <= 0) return fitted;

  // 3. Shorten every result. The run's own calls tell the model what it has done, so they go last.
  fitted = shorten(without(all, dropped), MIN_RESULT_TOKENS, false);
  const shortest = all.map((exchange) => clip(exchange, MIN_RESULT_TOKENS));
  if (excess(fitted) > 0) dropOldest(shortest, all.length - 1, excess(fitted), dropped);
  return shorten(without(all, dropped), MIN_RESULT_TOKENS, false);
}

/** Adds to `dropped` the oldest exchanges before `end`, until they have saved `tokens`. */
function dropOldest(
  exchanges: Exchange[],
  end: number,
  tokens: number,
  dropped: Set<number>,
): void {
  let left = tokens + total([LEFT_OUT]);
  for (const [index, exchange] of exchanges.slice(0, end).entries()) {
    const midPause = isPaused(exchanges[index - 1]);
    if (left <= 0 && dropped.size % DROP_STEP === 0 && !midPause) return;
    if (dropped.has(index) || (exchange.role === "user" && exchange.keep)) continue;
    dropped.add(index);
    left -= total([exchange]);
  }
}

const LEFT_OUT: Exchange = { role: "user", text: "(Older turns are left out.)" };

function without(all: Exchange[], dropped: Set<number>): Exchange[] {
  return all.flatMap((exchange, index) => {
    if (!dropped.has(index)) return [exchange];
    return dropped.has(index - 1) ? [] : [LEFT_OUT];
  });
}

export function tokensOf(message: Message, model?: string): number {
  if (message.role !== "assistant") return estimateTokens(message.text, model);
  return message.parts.reduce((sum, part) => sum + estimateTokens(contentOf(part), model), 0);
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
