import type { ModelRequest } from "../../../../engine/model/model.ts";

/** The system prompt for a model that is asked for the output schema, rather than held to it. */
export function systemWithSchema({ system, outputSchema, webSearch }: ModelRequest): string {
  if (!outputSchema) return system;
  const { $schema: _, ...schema } = outputSchema;
  // A model talks between its searches, and a fence tells the answer from that talk.
  const form = webSearch ? "in one ```json code block" : "with no other text";
  const demand = `Give your final answer as JSON that fits this schema, ${form}.`;
  return `${system}\n\n${demand}\n<json_schema>${JSON.stringify(schema)}</json_schema>`.trimStart();
}
