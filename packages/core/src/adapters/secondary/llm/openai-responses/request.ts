import type { Responses } from "openai/resources/responses/responses";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, tokenLimit } from "../capabilities.ts";
import { toSampling } from "../openai-sdk/fields.ts";
import { openAiRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { toInput } from "./input.ts";

/** The API refuses a lower limit. */
const MIN_OUTPUT_TOKENS = 16;

/** This dialect has no stop sequences. */
export function toRequest(
  model: Capabilities,
  request: ModelRequest,
  workarounds: Workarounds,
): Responses.ResponseCreateParamsStreaming {
  const rules = workarounds.has("output_format") ? undefined : openAiRules;
  const { system: instructions, schema } = outputFormat(request, rules, !model.official);
  const limit = workarounds.has("token_limit") ? undefined : tokenLimit(request, model);
  const tools = toTools(request);
  return {
    model: model.name,
    stream: true,
    // The journal is the only copy of a conversation, so reasoning has to come back encrypted.
    store: false,
    ...(model.reasons &&
      !workarounds.has("include") && { include: ["reasoning.encrypted_content"] }),
    ...(instructions && { instructions }),
    input: toInput(request.messages, !workarounds.has("replay")),
    ...(tools.length > 0 && { tools }),
    ...(schema && {
      text: { format: { type: "json_schema", name: "answer", strict: true, schema } },
    }),
    ...(limit && { max_output_tokens: Math.max(limit, MIN_OUTPUT_TOKENS) }),
    ...(!model.fixedSampling && toSampling(request.params, workarounds)),
  };
}

function toTools(request: ModelRequest): Responses.Tool[] {
  const tools: Responses.Tool[] = request.tools.map(({ name, description, parameters }) => ({
    type: "function",
    name,
    description,
    parameters: toolParameters(parameters),
    // Strict is the default here, and it rules out the open objects of many MCP tools.
    strict: false,
  }));
  return request.webSearch ? [...tools, { type: "web_search" }] : tools;
}
