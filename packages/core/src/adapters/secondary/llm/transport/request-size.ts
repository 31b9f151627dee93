import type { ProviderError } from "./provider-error.ts";

/** A refusal of a request whose prompt and output limit together are more than the server takes. */
export interface SizeRefusal {
  /** The most tokens of prompt and output: a context window, or a whole minute's rate limit. */
  capacity: number;
  perMinute: boolean;
  /** The prompt and the output limit together, where the server says. */
  requested?: number;
  /** The prompt alone, where the server says. */
  prompt?: number;
}

/** Groq and OpenAI. An ordinary rate limit has "Used" between the two figures. */
const PER_MINUTE = /Limit:? (\d+), Requested:? ~?(\d+)/i;
/** vLLM, SGLang and OpenRouter; vLLM again; TGI and Together; Anthropic. */
const WINDOW =
  /context length (?:is|of) (?:only )?(\d+)|max_model_len\D{0,20}(\d+)|`max_new_tokens` must be <= (\d+)|context limit: \d+ \+ \d+ > (\d+)/i;
const REQUESTED = /requested (?:about |a total of )?(\d+) tokens/i;
/** "At least" is not a count: vLLM works that figure out from the limit that we sent. */
const PROMPT = /(?<!at least |\d)(\d+) (?:input|`inputs`) tokens|context limit: (\d+) \+/i;

export function sizeRefusalOf(error: ProviderError): SizeRefusal | undefined {
  const text = error.text.replace(/(?<=\d),(?=\d{3})/g, "");
  const [, limit, requested] = PER_MINUTE.exec(text) ?? [];
  if (Number(requested) > Number(limit) && /token|TP[MD]/i.test(text)) {
    return { capacity: Number(limit), perMinute: true, requested: Number(requested) };
  }
  const figure = (pattern: RegExp): number | undefined =>
    Number(pattern.exec(text)?.slice(1).find(Boolean)) || undefined;
  const capacity = figure(WINDOW);
  if (!capacity) return undefined;
  return { capacity, perMinute: false, requested: figure(REQUESTED), prompt: figure(PROMPT) };
}

/** With less room than this, it is better to shorten the prompt than the answer. */
const MIN_OUTPUT_TOKENS = 1024;
const MARGIN_TOKENS = 32;

/** The output limit that fits beside the prompt, or `undefined` if the prompt itself is too long. */
export function roomForOutput(capacity: number, promptTokens: number): number | undefined {
  const room = Math.floor(capacity - promptTokens - MARGIN_TOKENS);
  return room >= MIN_OUTPUT_TOKENS ? room : undefined;
}

/**
 * The lower output limit to try after a refusal, or `undefined` if none can help.
 *
 * @param limit The one that was refused.
 * @param again That limit had already been fitted.
 */
export function fittedLimit(
  { capacity, requested, prompt }: SizeRefusal,
  limit: number,
  guessedPrompt: number,
  again: boolean,
): number | undefined {
  const counted = prompt ?? (requested === undefined ? undefined : requested - limit);
  // The server's own figures did not add up, so it does not count the output limit.
  if (counted !== undefined && (again || counted < 0)) return undefined;
  // With no count from the server, a guess that was too low is followed by halving the limit.
  const room = roomForOutput(capacity, counted ?? (again ? capacity - limit / 2 : guessedPrompt));
  return room !== undefined && room < limit ? room : undefined;
}
