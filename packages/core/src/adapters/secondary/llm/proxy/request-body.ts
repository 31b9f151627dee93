import { estimateTokens } from "../../../../engine/model/usage.ts";
import { isRecord } from "../../../../shared/json.ts";
import { capabilitiesOf } from "../capabilities.ts";
import type { ModelCall } from "./recognize.ts";

/** Providers scale an image down to about this, however many bytes it has. */
const IMAGE_TOKENS = 1600;
/** Anthropic refuses a smaller budget for thinking. */
const MIN_THINKING_TOKENS = 1024;

export function promptTokensOf({ name, body }: ModelCall): number {
  let images = 0;
  const text = JSON.stringify(body, (_, value: unknown) => {
    const isImage =
      (typeof value === "string" && value.startsWith("data:image/")) ||
      (isRecord(value) && String(value.media_type).startsWith("image/"));
    if (isImage) images++;
    return isImage ? undefined : value;
  });
  return estimateTokens(text, name) + images * IMAGE_TOKENS;
}

/** The field that limits the call's output, the most tokens that it allows, and how many answers it asks for. */
export function outputLimitOf({ endpoint, name, body }: ModelCall): {
  field: string;
  tokens: number;
  answers: number;
} {
  const { official, maxOutputTokens } = capabilitiesOf(endpoint, name);
  const chat =
    body.max_completion_tokens || (official && !body.max_tokens)
      ? "max_completion_tokens"
      : "max_tokens";
  const field = { messages: "max_tokens", responses: "max_output_tokens", chat }[endpoint.dialect];
  const answers = Number(body.n) || 1;
  return { field, tokens: (Number(body[field]) || maxOutputTokens) * answers, answers };
}

/** The fields that hold the call to `ceiling` output tokens. None if it cannot make that many. */
export function limitFields(
  call: ModelCall,
  ceiling = Number.POSITIVE_INFINITY,
): Record<string, unknown> {
  const { field, tokens, answers } = outputLimitOf(call);
  if (tokens <= ceiling) return {};
  const limit = Math.max(Math.floor(ceiling / answers), 1);

  const { thinking } = call.body;
  if (!isRecord(thinking) || !(Number(thinking.budget_tokens) >= limit)) return { [field]: limit };
  // Thinking must leave room for an answer.
  const budget_tokens = Math.floor(limit / 2);
  return {
    [field]: limit,
    thinking: budget_tokens < MIN_THINKING_TOKENS ? undefined : { ...thinking, budget_tokens },
  };
}

/** Chat Completions reports a stream's usage only when asked. These fields ask, if the caller did not. */
export function usageFields({ endpoint, body }: ModelCall): Record<string, unknown> | undefined {
  const options = isRecord(body.stream_options) ? body.stream_options : {};
  if (endpoint.dialect !== "chat" || !body.stream || options.include_usage) return undefined;
  return { stream_options: { ...options, include_usage: true } };
}
