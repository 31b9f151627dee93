import * as z from "zod";
import { Metadata, Name, Time } from "./fields.ts";

const Reference = z.string().min(1).max(256);
const JsonSchema = z.record(z.string(), z.unknown());

const OwnMcpServer = z.strictObject({
  type: z.literal("url").optional(),
  name: z.string(),
  url: z.string().max(2000).describe("Public https"),
  authorization_token: z
    .string()
    .regex(/^[\x21-\x7e]{1,4000}$/, "Must be printable ASCII, with no spaces")
    .optional()
    .describe("Sent as a bearer token, and never shown again"),
  allowed_tools: z.array(Reference).max(128).optional(),
  needs_approval: z.boolean().optional(),
});

const RunType = z.strictObject({
  name: Name,
  input_schema: JsonSchema.optional().describe("Of the run's first item"),
  step_schema: JsonSchema.optional().describe("Of each later item but the output"),
  output_schema: JsonSchema.optional().describe("Of the last item of a completed run"),
  idle_timeout_seconds: z.int().min(1).max(86_400).optional(),
});

/** The fields of a stored agent that a customer can set. */
export const AgentFields = z.object({
  name: Name,
  description: z.string().max(2048).nullable().default(null),
  model: Reference.nullable().default(null).describe("The stack's default model unless set"),
  system: z.string().nullable().default(null),
  tools: z.array(Reference).max(128).default([]).describe("Names of the environment's tools"),
  mcp_servers: z
    .array(z.union([Reference, OwnMcpServer]))
    .max(10)
    .default([])
    .describe("Names of the environment's servers, or your own"),
  handoffs: z.array(Reference).max(20).default([]).describe("Names of built-in agents"),
  memory: z.boolean().default(false),
  web_search: z.boolean().default(false),
  max_turns: z.int().min(1).nullable().default(null),
  max_tokens: z.int().min(16).nullable().default(null),
  temperature: z.number().min(0).max(2).nullable().default(null),
  input_schema: JsonSchema.nullable().default(null),
  output_schema: JsonSchema.nullable().default(null),
  run_types: z.array(RunType).max(20).default([]).describe("For runs that the client drives"),
  metadata: Metadata.default({}),
  default_environment: Reference.nullable().default(null),
});
export type AgentFields = z.infer<typeof AgentFields>;

export const CreateAgent = z.strictObject({
  ...AgentFields.shape,
  instructions: z.string().nullish().describe("Another name for `system`"),
});
export type CreateAgent = z.input<typeof CreateAgent>;

const ignored = z
  .unknown()
  .optional()
  .describe("Ignored, so that an agent can be sent back as it was read");

export const UpdateAgent = CreateAgent.extend({
  version: z.int().min(1).describe("The current version"),
  type: ignored,
  id: ignored,
  built_in: ignored,
  price: ignored,
  example: ignored,
  created_at: ignored,
  updated_at: ignored,
});
export type UpdateAgent = z.input<typeof UpdateAgent>;

export const Agent = AgentFields.extend({
  type: z.literal("agent"),
  id: z.string(),
  built_in: z.boolean().describe("Written in code by the operator. Its prompt is not shown"),
  instructions: z.string().nullable(),
  default_environment: z.string(),
  price: z.object({
    metered: z.boolean(),
    credits: z.int().describe("The flat price, or the default ceiling"),
  }),
  example: z.unknown(),
  version: z.int(),
  created_at: Time.nullable(),
  updated_at: Time.nullable(),
});
export type Agent = z.infer<typeof Agent>;

export const Environment = z.object({
  type: z.literal("environment"),
  id: z.string(),
  models: z.array(z.string()),
  tools: z.array(z.object({ name: z.string(), description: z.string() })),
  mcp_servers: z.array(z.string()),
  own_mcp_servers: z.boolean(),
  web_search: z.boolean(),
  limits: z.object({ max_turns: z.int(), max_tokens: z.int(), max_credits: z.int() }),
});
export type Environment = z.infer<typeof Environment>;
