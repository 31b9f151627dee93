import type { OpenAI } from "openai";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { toSampling } from "../openai-sdk/fields.ts";
import type { Profile } from "../openai-sdk/profile.ts";
import { systemWithSchema } from "../schema/in-prompt.ts";
import { narrowSchema, openAiRules } from "../schema/narrow.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import { tokenLimit } from "../token-limit.ts";
import type { Concession } from "../transport/concessions.ts";
import { toMessages } from "./messages.ts";

const MAX_STOP_SEQUENCES = 4;

export function toRequest(
  profile: Profile,
  request: ModelRequest,
  conceded: ReadonlySet<Concession>,
): OpenAI.ChatCompletionCreateParamsStreaming {
  const { outputSchema, params } = request;
  const hasTools = request.tools.length > 0;
  // Other servers refuse a format together with tools, or obey it and so never call one.
  const enforce = outputSchema && (profile.official || !hasTools) && !conceded.has("output_format");
  const schema = enforce ? narrowSchema(outputSchema, openAiRules) : undefined;
  // They also enforce a format without showing it to the model, or silently ignore it.
  const system = schema && profile.official ? request.system : systemWithSchema(request);

  const plain = hasTools && (profile.toolsNeedNoReasoning || conceded.has("reasoning"));
  const reasons = profile.reasons && !plain;
  const limit = conceded.has("token_limit")
    ? undefined
    : tokenLimit(request, { ...profile, reasons });
  // OpenAI's reasoning models refuse the old name, and several other servers ignore the new one.
  const newName = profile.official !== conceded.has("token_limit_name");
  const stop = profile.fixedSampling || conceded.has("stop") ? [] : (params.stop ?? []);

  return {
    model: profile.name,
    stream: true,
    ...(!conceded.has("stream_options") && { stream_options: { include_usage: true } }),
    messages: [
      ...(system ? [{ role: "system" as const, content: system }] : []),
      ...toMessages(profile.name, request.messages, !conceded.has("replay")),
    ],
    ...(hasTools && { tools: toTools(request) }),
    ...(plain && { reasoning_effort: "none" }),
    ...(schema && {
      response_format: {
        type: "json_schema",
        json_schema: { name: "answer", strict: true, schema },
      },
    }),
    ...(limit && (newName ? { max_completion_tokens: limit } : { max_tokens: limit })),
    ...((plain || !profile.fixedSampling) && toSampling(params, conceded)),
    ...(stop.length > 0 && { stop: stop.slice(0, MAX_STOP_SEQUENCES) }),
  };
}

function toTools({ tools }: ModelRequest): OpenAI.ChatCompletionTool[] {
  return tools.map(({ name, description, parameters }) => ({
    type: "function",
    function: { name, description, parameters: toolParameters(parameters) },
  }));
}
