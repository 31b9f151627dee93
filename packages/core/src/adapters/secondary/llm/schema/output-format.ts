import type { JsonSchema, ModelRequest } from "../../../../engine/model/model.ts";
import { narrowSchema, type SchemaRules } from "./narrow.ts";

/**
 * How a request asks for its output schema: `schema` for the provider to enforce, where `rules`
 * are given and can express it, and otherwise in words at the end of the system prompt.
 *
 * @param alwaysInPrompt For servers that enforce a format without showing it to the model, or
 * silently ignore it.
 */
export function outputFormat(
  { system, outputSchema, webSearch }: ModelRequest,
  rules: SchemaRules | undefined,
  alwaysInPrompt = false,
): { system: string; schema?: JsonSchema } {
  if (!outputSchema) return { system };
  const schema = rules && narrowSchema(outputSchema, rules);
  if (schema && !alwaysInPrompt) return { system, schema };
  const { $schema: _, ...shown } = outputSchema;
  // A model writes remarks between its searches, and a code block sets the answer apart from them.
  const form = webSearch ? "in one ```json code block" : "with no other text";
  const demand = `Give your final answer as JSON that fits this schema, ${form}.`;
  const asked = `${system}\n\n${demand}\n<json_schema>${JSON.stringify(shown)}</json_schema>`;
  return { system: asked.trimStart(), schema };
}
