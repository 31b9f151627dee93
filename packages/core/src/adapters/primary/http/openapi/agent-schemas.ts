import { needsMoreThanText, textField } from "@faregate/metadata/input-text";
import { type AnyAgent, inputFor } from "../../../../engine/agent.ts";
import { toJsonSchema } from "../../../../engine/tool.ts";
import { type Components, jsonSchemaOf, SCHEMAS } from "./components.ts";
import type { Content, Schema } from "./types.ts";

/** Each media type that the agent's path takes. */
export function bodiesOf(agent: AnyAgent, { adopt }: Components): Content {
  const { example, bodies = {} } = agent.definition;
  const schema = adopt(`${agent.name}.Input`, toJsonSchema(agent.input) as Schema);
  const content: Content = { "application/json": { schema, example } };
  if (takesText(agent))
    content["text/plain"] = { schema: { type: "string", description: "The prompt" } };
  for (const type of Object.keys(bodies)) content[type] = { schema: { type: "string" } };
  return content;
}

/** Text fills one field, which is no use to an agent that requires more. */
function takesText(agent: AnyAgent): boolean {
  if (typeof inputFor(agent, "Text") === "string") return true;
  const schema = toJsonSchema(agent.input);
  return textField(schema) in ((schema as Schema).properties ?? {}) && !needsMoreThanText(schema);
}

/** The reply, with the agent's own `output` in each run that it holds. */
export function withOutput(reply: Schema, agent: AnyAgent, components: Components): Schema {
  const { output, handoffs } = agent.definition;
  // After a handoff the output is another agent's.
  if (handoffs) return reply;
  const data = reply.properties?.data as Schema | undefined;
  if (data) {
    const items = withOutput(data.items as Schema, agent, components);
    return { ...reply, properties: { ...reply.properties, data: { ...data, items } } };
  }
  const own: Schema = output
    ? components.adopt(`${agent.name}.Output`, jsonSchemaOf(output, "output"))
    : { type: "string" };
  // A run that the client drives ends with whatever the client wrote.
  const isOpen = agent.definition.external || agent.definition.runTypes;
  if (isOpen || !reply.$ref) return reply;
  const field = { description: "Null until completed", anyOf: [own, { type: "null" }] } as Schema;
  return components.adopt(`${agent.name}.${reply.$ref.slice(SCHEMAS.length)}`, {
    allOf: [reply, { type: "object", properties: { output: field } }],
  });
}
