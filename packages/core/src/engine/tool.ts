import * as z from "zod";
import { checkTool } from "./check-definition.ts";
import type { RunContext, StepContext } from "./context.ts";
import type { McpClients } from "./mcp/port.ts";
import type { JsonSchema } from "./model/model.ts";
import type { Memory } from "./tools/memory.ts";
import type { Workspace } from "./tools/workspace.ts";

export const DEFAULT_TOOL_TIMEOUT_MS = 60_000;
export { TOOL_NAME } from "./check-definition.ts";

/** The second argument of a tool's `execute`. */
export interface ToolContext extends StepContext {
  /** The same on every attempt, and unique across runs: pass it on as an idempotency key. */
  callId: string;
  /** The text files of the run, or of its session. The caller can read them. */
  workspace: Workspace;
  /** The notes that this agent keeps about this account. */
  memory: Memory;
}

export interface ToolDefinition<Args = unknown> {
  /** 1 to 64 letters, digits, `_` or `-`. */
  name: string;
  /** Tells the model what the tool does, and when to call it. */
  description: string;
  /** The arguments, as a Zod object. `execute` gets them parsed. */
  parameters: z.ZodType<Args>;
  /** What the model is shown, where it is not derived from `parameters`. */
  jsonSchema?: JsonSchema;
  /** Returns text or any JSON value. What it throws becomes an error result for the model. */
  execute(args: Args, context: ToolContext): unknown;
  /** Safe to run twice. Only such a tool runs again when a crash hid its outcome. */
  idempotent?: boolean;
  /** 60 seconds unless set. `Infinity` leaves only the limit on the whole run. */
  timeoutMs?: number;
  /** The run waits for the caller's decision first. A function must always give the same answer. */
  needsApproval?: boolean | Approver<Args>;
  /** The caller can read its arguments later, so output guardrails check them first. */
  publishes?: boolean;
}

/** Declared as a method, so that a tool with narrow arguments fits a list of any tools. */
type Approver<Args> = {
  decide(args: Args, context: RunContext): boolean | Promise<boolean>;
}["decide"];

/** What `tool` returns. */
export interface Tool<Args = unknown> extends ToolDefinition<Args> {
  jsonSchema: JsonSchema;
}

/** Tools that are known only once something is running, such as an MCP server. */
export interface ToolSource {
  /** Called when a worker starts an agent that lists the source. */
  open(host: ToolHost): Promise<OpenTools>;
}

export interface ToolHost {
  signal: AbortSignal;
  mcp: McpClients | undefined;
}

export interface OpenTools {
  tools: Tool[];
  /** Called once, when that worker is done with the agent. Never rejects. */
  close(): Promise<void>;
}

/**
 * Defines a function that an agent's model may call.
 *
 * @example
 * const findOrder = tool({
 *   name: "find_order",
 *   description: "Looks up an order by its number.",
 *   parameters: z.object({ number: z.int() }),
 *   idempotent: true,
 *   execute: ({ number }) => orders.get(number),
 * });
 */
export function tool<Args>(definition: ToolDefinition<Args>): Tool<Args> {
  checkTool(definition);
  return {
    ...definition,
    // Derived on first use: the API loads every agent and shows no tool to a model.
    get jsonSchema(): JsonSchema {
      return definition.jsonSchema ?? toJsonSchema(definition.parameters);
    },
  };
}

const derived = new WeakMap<z.ZodType, JsonSchema>();

/** For a schema whose JSON form is given, not derived. */
export function withJsonSchema<Schema extends z.ZodType>(schema: Schema, json: JsonSchema): Schema {
  derived.set(schema, json);
  return schema;
}

/** The JSON that a Zod schema accepts, before its defaults and transforms. A date or a bigint is text. */
export function toJsonSchema(schema: z.ZodType): JsonSchema {
  const known = derived.get(schema);
  if (known) return known;
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }): void {
      const { type } = zodSchema._zod.def;
      if (type === "date") Object.assign(jsonSchema, { type: "string", format: "date-time" });
      if (type === "bigint") Object.assign(jsonSchema, { type: "string", pattern: "^-?\\d+$" });
    },
  });
  derived.set(schema, json);
  return json;
}
