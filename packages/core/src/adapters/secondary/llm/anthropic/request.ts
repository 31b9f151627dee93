import type Anthropic from "@anthropic-ai/sdk";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, tokenLimit } from "../capabilities.ts";
import { anthropicRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { toMessages } from "./messages.ts";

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
  model: Capabilities,
  request: ModelRequest,
  workarounds: Workarounds,
): Anthropic.MessageCreateParamsStreaming {
  const { params, tokenCeiling } = request;
  // An enforced format cannot be combined with citations.
  const enforce = !request.webSearch && !workarounds.has("output_format");
  const { system, schema } = outputFormat(request, enforce ? anthropicRules : undefined);
  const maxTokens = params.maxTokens ?? DEFAULT_ANSWER_TOKENS;
  const stop = workarounds.has("stop") ? [] : (params.stop ?? []).filter((text) => text.trim());
  const messages = toMessages(request.messages, !workarounds.has("replay"));
  // Writing to the cache costs extra, so it is done only where another turn is likely.
  if (request.tools.length > 0 || messages.length > 1) cacheConversation(messages);
  return {
    model: model.name,
    stream: true,
    max_tokens: tokenLimit({ params: { maxTokens }, tokenCeiling }, model) ?? maxTokens,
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
