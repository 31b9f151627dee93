import type Anthropic from "@anthropic-ai/sdk";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { systemWithSchema } from "../schema/in-prompt.ts";
import { anthropicRules, narrowSchema } from "../schema/narrow.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import { tokenLimit } from "../token-limit.ts";
import type { Concession } from "../transport/concessions.ts";
import { toMessages } from "./messages.ts";
import { claudeTraits } from "./traits.ts";

const DEFAULT_ANSWER_TOKENS = 16_384;
const CACHE = { type: "ephemeral" } as const;

/** The later versions filter results by running code, which not every model or account may do. */
const WEB_SEARCH = { type: "web_search_20250305", name: "web_search", max_uses: 10 } as const;

/** A history with tool calls is refused unless some tool is defined. */
const NO_TOOLS = {
  tools: [{ name: "unavailable", input_schema: { type: "object" } }],
  tool_choice: { type: "none" },
} satisfies Partial<Anthropic.MessageCreateParams>;

/** Never sends `temperature` or `top_p`: this API version refuses both on every model. */
export function toRequest(
  model: string,
  request: ModelRequest,
  conceded: ReadonlySet<Concession>,
): Anthropic.MessageCreateParamsStreaming {
  const { outputSchema, params, tokenCeiling } = request;
  // An enforced format cannot be combined with citations.
  const enforce = outputSchema && !request.webSearch && !conceded.has("output_format");
  const schema = enforce ? narrowSchema(outputSchema, anthropicRules) : undefined;
  const system = schema ? request.system : systemWithSchema(request);
  const maxTokens = params.maxTokens ?? DEFAULT_ANSWER_TOKENS;
  const stop = conceded.has("stop") ? [] : (params.stop ?? []).filter((text) => text.trim());
  const messages = toMessages(request.messages, !conceded.has("replay"));
  // Writing to the cache costs extra, so it is done only where another turn is likely.
  if (request.tools.length > 0 || messages.length > 1) cacheConversation(messages);
  return {
    model,
    stream: true,
    max_tokens:
      tokenLimit({ params: { maxTokens }, tokenCeiling }, claudeTraits(model)) ?? maxTokens,
    ...(system.trim() && { system: [{ type: "text", text: system, cache_control: CACHE }] }),
    messages,
    ...toTools(request),
    ...(schema && { output_config: { format: { type: "json_schema", schema } } }),
    ...(stop.length > 0 && { stop_sequences: stop }),
  };
}

function toTools(request: ModelRequest): Partial<Anthropic.MessageCreateParamsStreaming> {
  const tools: Anthropic.ToolUnion[] = request.tools.map(({ name, description, parameters }) => ({
    name,
    description,
    input_schema: toolParameters(parameters),
  }));
  if (request.webSearch) tools.push(WEB_SEARCH);
  if (tools.length > 0) return { tools };
  return request.messages.some((message) => message.role === "tool") ? NO_TOOLS : {};
}

function cacheConversation(messages: Anthropic.MessageParam[]): void {
  const last = messages.findLast((message) => message.role === "user")?.content.at(-1);
  if (typeof last === "object") Object.assign(last, { cache_control: CACHE });
}
