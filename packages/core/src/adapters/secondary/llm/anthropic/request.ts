import type Anthropic from "@anthropic-ai/sdk";
import { DEFAULT_MAX_SEARCHES, type ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, type Effort, effortFor, tokenLimit } from "../capabilities.ts";
import { anthropicRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { domainFilter } from "../web-search.ts";
import { toMessages } from "./messages.ts";

const DEFAULT_ANSWER_TOKENS = 16_384;
const CACHE = { type: "ephemeral" } as const;

/** The later versions filter results by running code, which not every model or account may do. */
const WEB_SEARCH = { type: "web_search_20250305", name: "web_search" } as const;

/** Before 4.6, thinking is set as a number of tokens. */
const THINKING_BUDGETS = { low: 2048, medium: 8192, high: 24_576 };
const MIN_THINKING_BUDGET = 1024;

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
  const enforce = !request.webSearch && !model.schemaInPrompt && !workarounds.has("output_format");
  const { system, schema } = outputFormat(request, enforce ? anthropicRules : undefined);
  const effort = effortFor(model, request, workarounds);
  const reasons = effort ? effort !== "none" : model.reasons;
  const maxTokens = params.maxTokens ?? DEFAULT_ANSWER_TOKENS;
  const limit =
    tokenLimit({ params: { ...params, maxTokens }, tokenCeiling }, { ...model, reasons }) ??
    maxTokens;
  const { thinking, ...outputConfig } = toThinking(model, effort, limit);
  const format = schema && { format: { type: "json_schema" as const, schema } };
  const stop = workarounds.has("stop") ? [] : (params.stop ?? []).filter((text) => text.trim());
  const messages = toMessages(request.messages, !workarounds.has("replay"));
  // Writing to the cache costs extra, so it is done only where another turn is likely.
  if (request.tools.length > 0 || messages.length > 1) cacheConversation(messages);
  return {
    model: model.name,
    stream: true,
    max_tokens: limit,
    ...(system.trim() && { system: [{ type: "text", text: system, cache_control: CACHE }] }),
    messages,
    ...toTools(request),
    ...(thinking && { thinking }),
    ...((format || outputConfig.effort) && { output_config: { ...outputConfig, ...format } }),
    ...(request.user && !workarounds.has("user") && { metadata: { user_id: request.user } }),
    ...(stop.length > 0 && { stop_sequences: stop }),
  };
}

function toThinking(
  { name, claudeVersion = Infinity }: Capabilities,
  effort: Effort | undefined,
  limit: number,
): { thinking?: Anthropic.ThinkingConfigParam; effort?: Anthropic.OutputConfig["effort"] } {
  if (!effort) return {};
  if (effort === "none" || effort === "minimal") {
    if (claudeVersion < 5) return {};
    // From 5.5 on Sonnet refuses "disabled", and this is its lowest setting.
    const betweenTools = claudeVersion >= 5.5 && name.includes("sonnet");
    return { thinking: { type: betweenTools ? "between_tools" : "disabled" } };
  }
  if (claudeVersion >= 5) return { effort };
  if (claudeVersion >= 4.6) return { effort, thinking: { type: "adaptive" } };
  const budget_tokens = Math.min(THINKING_BUDGETS[effort], Math.floor(limit / 2));
  return budget_tokens < MIN_THINKING_BUDGET
    ? {}
    : { thinking: { type: "enabled", budget_tokens } };
}

function toTools(request: ModelRequest): Partial<Anthropic.MessageCreateParamsStreaming> {
  const tools: Anthropic.ToolUnion[] = request.tools.map(({ name, description, parameters }) => ({
    name,
    description,
    input_schema: toolParameters(parameters),
  }));
  if (request.webSearch) {
    // `required` is asked for in the system prompt: most current models refuse a forced tool.
    const max_uses = request.search?.maxUses ?? DEFAULT_MAX_SEARCHES;
    tools.push({ ...WEB_SEARCH, max_uses, ...domainFilter(request.search) });
  }
  if (tools.length > 0) return { tools };
  return request.messages.some((message) => message.role === "tool") ? NO_TOOLS : {};
}

function cacheConversation(messages: Anthropic.MessageParam[]): void {
  const last = messages.findLast((message) => message.role === "user")?.content.at(-1);
  if (typeof last === "object") Object.assign(last, { cache_control: CACHE });
}
