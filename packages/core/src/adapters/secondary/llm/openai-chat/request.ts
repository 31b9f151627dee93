import type { OpenAI } from "openai";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, tokenLimit } from "../capabilities.ts";
import { toSampling } from "../openai-sdk/fields.ts";
import { openAiRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { toMessages } from "./messages.ts";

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

  const reasoningOff = hasTools && (model.toolsNeedNoReasoning || workarounds.has("reasoning"));
  const reasons = model.reasons && !reasoningOff;
  const limit = workarounds.has("token_limit")
    ? undefined
    : tokenLimit(request, { ...model, reasons });
  // OpenAI's reasoning models refuse the old name, and several other servers ignore the new one.
  const newName = Boolean(model.official) !== workarounds.has("token_limit_name");
  const stop = model.fixedSampling || workarounds.has("stop") ? [] : (params.stop ?? []);

  return {
    model: model.name,
    stream: true,
    ...(!workarounds.has("stream_options") && { stream_options: { include_usage: true } }),
    messages: [
      ...(system ? [{ role: "system" as const, content: system }] : []),
      ...toMessages(model.name, request.messages, !workarounds.has("replay")),
    ],
    ...(hasTools && { tools: toTools(request) }),
    ...(reasoningOff && { reasoning_effort: "none" }),
    ...(schema && {
      response_format: {
        type: "json_schema",
        json_schema: { name: "answer", strict: true, schema },
      },
    }),
    ...(limit && (newName ? { max_completion_tokens: limit } : { max_tokens: limit })),
    ...((reasoningOff || !model.fixedSampling) && toSampling(params, workarounds)),
    ...(stop.length > 0 && { stop: stop.slice(0, MAX_STOP_SEQUENCES) }),
  };
}

function toTools({ tools }: ModelRequest): OpenAI.ChatCompletionTool[] {
  return tools.map(({ name, description, parameters }) => ({
    type: "function",
    function: { name, description, parameters: toolParameters(parameters) },
  }));
}
