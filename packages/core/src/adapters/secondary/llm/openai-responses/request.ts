import type { Responses } from "openai/resources/responses/responses";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { type Capabilities, effortFor, tokenLimit } from "../capabilities.ts";
import { toSampling, toUserField } from "../openai-sdk/fields.ts";
import { openAiRules } from "../schema/narrow.ts";
import { outputFormat } from "../schema/output-format.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import type { Workarounds } from "../transport/workarounds.ts";
import { domainFilter } from "../web-search.ts";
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
  const effort = effortFor(model, request, workarounds);
  const limit = workarounds.has("token_limit") ? undefined : tokenLimit(request, model);
  const tools = toTools(request);
  const search = request.webSearch ? request.search : undefined;
  // With other tools beside it, "required" would force a call on every turn, and none would answer.
  const forcesSearch = search?.required && tools.length === 1 && !workarounds.has("tool_choice");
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
    ...(search?.maxUses !== undefined && { max_tool_calls: search.maxUses }),
    ...(forcesSearch && { tool_choice: "required" }),
    ...(schema && {
      text: { format: { type: "json_schema", name: "answer", strict: true, schema } },
    }),
    ...(limit && { max_output_tokens: Math.max(limit, MIN_OUTPUT_TOKENS) }),
    ...(effort && { reasoning: { effort } }),
    ...((!model.fixedSampling || effort === "none") && toSampling(request.params, workarounds)),
    ...toUserField(model, request, workarounds),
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
  if (!request.webSearch) return tools;
  // The API takes `blocked_domains`, though this version of the SDK does not list it.
  const filters = domainFilter(request.search) as Responses.WebSearchTool.Filters | undefined;
  return [...tools, { type: "web_search", ...(filters && { filters }) }];
}
