import type { Agent, Environment } from "@faregate/client";
import type { AgentFields } from "@faregate/metadata";
import type { Schema } from "../form/schema.ts";
import { isRecord } from "../format/json.ts";

export type FieldName = keyof AgentFields;

/** An agent's editable fields. Defaults are left out, so that equal agents compare equal. */
export type Definition = Partial<Record<FieldName, unknown>>;

export const TITLES: Record<FieldName, string> = {
  name: "Name",
  description: "Description",
  system: "Instructions",
  model: "Model",
  tools: "Tools",
  handoffs: "Handoffs",
  memory: "Memory",
  web_search: "Web search",
  mcp_servers: "MCP servers",
  input_schema: "Input schema",
  output_schema: "Output schema",
  temperature: "Temperature",
  max_turns: "Max turns",
  max_tokens: "Max tokens",
  run_types: "Run types",
  metadata: "Metadata",
  default_environment: "Environment",
};

export const FIELD_NAMES = Object.keys(TITLES) as FieldName[];

export function definitionOf(source: unknown): Definition {
  const fields = isRecord(source) ? source : {};
  const isDefault = (value: unknown): boolean =>
    value == null ||
    value === false ||
    value === "" ||
    (typeof value === "object" && Object.keys(value).length === 0);
  return Object.fromEntries(
    FIELD_NAMES.filter(
      (name) =>
        !isDefault(fields[name]) &&
        !(name === "default_environment" && fields[name] === "env_default"),
    ).map((name) => [name, fields[name]]),
  );
}

/** The editor's form, which offers only what the agent's environment allows. */
export function editorSchema(
  definition: Definition,
  environments: Environment[],
  agents: Agent[],
): Schema {
  const environment = environments.find(
    ({ id }) => id === (definition.default_environment ?? "env_default"),
  );
  const upTo = (limit: number | undefined): Schema => ({
    type: "integer",
    description: limit ? `At most ${limit}` : undefined,
  });
  const ownServer: Schema = {
    required: ["name", "url"],
    properties: {
      name: { type: "string" },
      url: { type: "string", format: "uri" },
      authorization_token: { type: "string", format: "password", description: "Never shown again" },
      allowed_tools: { type: "array", items: { type: "string" } },
      needs_approval: { type: "boolean" },
    },
  };
  const servers = [
    ...(environment?.own_mcp_servers ? [ownServer] : []),
    ...(environment?.mcp_servers.length ? [{ enum: environment.mcp_servers }] : []),
  ];
  const fields: Record<FieldName, Schema> = {
    name: { type: "string", maxLength: 256 },
    description: { type: "string", maxLength: 2048 },
    system: { type: "string", description: "The system prompt" },
    model: {
      enum: environment?.models ?? [],
      description: "The service's default model, unless set",
    },
    tools: { type: "array", items: { enum: environment?.tools.map(({ name }) => name) ?? [] } },
    handoffs: {
      type: "array",
      items: { enum: agents.filter(({ built_in }) => built_in).map(({ id }) => id) },
      description: "Agents that it may pass the run to",
    },
    memory: {
      type: "boolean",
      default: false,
      description: "Whether it keeps notes from run to run",
    },
    web_search: { type: "boolean", default: false },
    mcp_servers: {
      type: "array",
      items: { anyOf: servers },
      description:
        "A server's token is not shown here. Enter it again with each save, or the new version has none",
    },
    input_schema: { type: "object", description: "JSON Schema. The agent's form is made from it" },
    output_schema: { type: "object", description: "JSON Schema of an object" },
    temperature: { type: "number", description: "From 0 to 2" },
    max_turns: upTo(environment?.limits.max_turns),
    max_tokens: upTo(environment?.limits.max_tokens),
    run_types: { type: "array", description: "For runs that your own code drives" },
    metadata: { type: "object" },
    default_environment: { enum: environments.map(({ id }) => id), default: "env_default" },
  };
  return {
    required: ["name"],
    properties: Object.fromEntries(
      FIELD_NAMES.map((name) => [name, { ...fields[name], title: TITLES[name] }]),
    ),
  };
}
