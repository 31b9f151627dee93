import type { OpenAI } from "openai";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, effortFor, tokenLimit } from "../capabilities.ts";
import { toSampling, toUserField } from "../openai-sdk/fields.ts";
import { openAiRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { toMessages, withCacheMarkers } from "./messages.ts";

const MAX_STOP_SEQUENCES = 4;

export function toRequest(
  model: Capabilities,
  request: ModelRequest,
  workarounds: Workarounds,
): OpenAI.ChatCompletionCreateParamsStreaming {
  const { params } = request;
  const hasTools = request.tools.length > 0;
  // Other servers refuse a format together with tools, or obey it and so never call one.
  const enforce = (model.official || !hasTools) && !workarounds.has("output_format");
  const rules = enforce ? openAiRules : undefined;
  const { system, schema } = outputFormat(request, rules, !model.official);

  const mustNotReason = model.toolsNeedNoReasoning || workarounds.has("reasoning_with_tools");
  const effort = hasTools && mustNotReason ? "none" : effortFor(model, request, workarounds);
  // Other servers may ignore the field and reason anyway.
  const reasoningOff = effort === "none" && (model.official || mustNotReason);
  const reasons = model.reasons && !reasoningOff;
  const limit = workarounds.has("token_limit")
    ? undefined
    : tokenLimit(request, { ...model, reasons });
  // OpenAI's reasoning models refuse the old name, and several other servers ignore the new one.
  const newName = Boolean(model.official) !== workarounds.has("token_limit_name");
  const stop = model.fixedSampling || workarounds.has("stop") ? [] : (params.stop ?? []);
  const messages = toMessages(model.name, request.messages, !workarounds.has("replay"));
  if (system) messages.unshift({ role: "system", content: system });
  const marksCache = /claude/i.test(model.name) && !workarounds.has("cache_control");

  return {
    model: model.name,
    stream: true,
    ...(!workarounds.has("stream_options") && { stream_options: { include_usage: true } }),
    messages: marksCache ? withCacheMarkers(messages, hasTools) : messages,
    ...(hasTools && { tools: toTools(request) }),
    ...(effort && { reasoning_effort: effort }),
    ...(schema && {
      response_format: {
        type: "json_schema",
        json_schema: { name: "answer", strict: true, schema },
      },
    }),
    ...(limit && (newName ? { max_completion_tokens: limit } : { max_tokens: limit })),
    ...((reasoningOff || !model.fixedSampling) && toSampling(params, workarounds)),
    ...toUserField(model, request, workarounds),
    ...(stop.length > 0 && { stop: stop.slice(0, MAX_STOP_SEQUENCES) }),
  };
}

function toTools({ tools }: ModelRequest): OpenAI.ChatCompletionTool[] {
  return tools.map(({ name, description, parameters }) => ({
    type: "function",
    function: { name, description, parameters: toolParameters(parameters) },
  }));
}
