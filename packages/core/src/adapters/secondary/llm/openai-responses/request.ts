import type { Responses } from "openai/resources/responses/responses";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import { toSampling } from "../openai-sdk/fields.ts";
import type { Profile } from "../openai-sdk/profile.ts";
import { systemWithSchema } from "../schema/in-prompt.ts";
import { narrowSchema, openAiRules } from "../schema/narrow.ts";
import { toolParameters } from "../schema/tool-parameters.ts";
import { tokenLimit } from "../token-limit.ts";
import type { Concession } from "../transport/concessions.ts";
import { toInput } from "./input.ts";

/** The API refuses a lower limit. */
const MIN_OUTPUT_TOKENS = 16;

/** This dialect has no stop sequences. */
export function toRequest(
  profile: Profile,
  request: ModelRequest,
  conceded: ReadonlySet<Concession>,
): Responses.ResponseCreateParamsStreaming {
  const { outputSchema } = request;
  const enforce = outputSchema && !conceded.has("output_format");
  const schema = enforce ? narrowSchema(outputSchema, openAiRules) : undefined;
  const instructions = schema && profile.official ? request.system : systemWithSchema(request);
  const limit = conceded.has("token_limit") ? undefined : tokenLimit(request, profile);
  const tools = toTools(request);
  return {
    model: profile.name,
    stream: true,
    // The journal is the only copy of a conversation, so reasoning has to come back encrypted.
    store: false,
    ...(profile.reasons &&
      !conceded.has("include") && { include: ["reasoning.encrypted_content"] }),
    ...(instructions && { instructions }),
    input: toInput(request.messages, !conceded.has("replay")),
    ...(tools.length > 0 && { tools }),
    ...(schema && {
      text: { format: { type: "json_schema", name: "answer", strict: true, schema } },
    }),
    ...(limit && { max_output_tokens: Math.max(limit, MIN_OUTPUT_TOKENS) }),
    ...(!profile.fixedSampling && toSampling(request.params, conceded)),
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
