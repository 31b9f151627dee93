import type * as z from "zod";
import type { RunContext } from "../context.ts";
import { type Tool, tool } from "../tool.ts";
import { type Args, argumentsSchema } from "./arguments.ts";
import type { McpConnection, McpTool } from "./port.ts";
import { clip, resultText } from "./result.ts";
import { isWithinLimits, toolName, toolSchema } from "./tool-spec.ts";

/** Tools are named here as the server names them, with no prefix. */
export interface ToolPolicy {
  /** Every tool unless set. */
  allow?: string[];
  /** A schema for a tool's arguments. Its output replaces the fields it names; the rest pass. */
  refine?: Record<string, z.ZodType<Args>>;
  /** Which calls wait for a person: all, those to the named tools, or those the function picks. */
  needsApproval?:
    | boolean
    | string[]
    | ((tool: string, args: Args, context: RunContext) => boolean | Promise<boolean>);
  /** Safe to run twice. The server's own hints are not trusted for this. */
  idempotent?: string[];
  /** For each call. 60 seconds unless set. */
  timeoutMs?: number;
}

/** The most that OpenAI takes in one request. */
const MAX_TOOLS = 128;
const MAX_DESCRIPTION_CHARACTERS = 4_000;

export function toTools(
  server: string,
  offered: McpTool[],
  connection: McpConnection,
  policy: ToolPolicy,
): Tool[] {
  const problem = findProblem(server, offered, policy);
  if (problem !== undefined) throw new Error(`The MCP server "${server}" ${problem}.`);
  const refinements = new Map(Object.entries(policy.refine ?? {}));

  return offered.map((remote) =>
    tool<Args>({
      name: toolName(server, remote.name),
      description: clip(remote.description, MAX_DESCRIPTION_CHARACTERS),
      parameters: argumentsSchema(remote.inputSchema, refinements.get(remote.name)),
      jsonSchema: toolSchema(remote.inputSchema),
      idempotent: policy.idempotent?.includes(remote.name),
      timeoutMs: policy.timeoutMs,
      needsApproval: approval(remote.name, policy),
      async execute(args, { signal }): Promise<string> {
        const result = await connection.callTool(remote, args, signal);
        if (result.isError) throw new Error(resultText(result));
        return resultText(result);
      },
    }),
  );
}

function findProblem(server: string, offered: McpTool[], policy: ToolPolicy): string | undefined {
  // A misspelt or renamed tool would otherwise run without its refinement or its approval.
  const missing = [
    ...(policy.allow ?? []),
    ...Object.keys(policy.refine ?? {}),
    ...(Array.isArray(policy.needsApproval) ? policy.needsApproval : []),
  ].find((name) => !offered.some((remote) => remote.name === name));
  if (missing !== undefined) return `has no allowed tool named "${missing}"`;

  if (offered.length > MAX_TOOLS) {
    return `has ${offered.length} tools: choose at most ${MAX_TOOLS} with "allow"`;
  }
  const oversized = offered.find((remote) => !isWithinLimits(remote.inputSchema));
  if (oversized !== undefined) {
    return `has too large or deep a schema for ${toolName(server, oversized.name)}`;
  }
  const names = new Set(offered.map((remote) => toolName(server, remote.name)));
  return names.size < offered.length ? "has two tools of one name" : undefined;
}

function approval(name: string, { needsApproval }: ToolPolicy): Tool<Args>["needsApproval"] {
  if (typeof needsApproval === "function") {
    return (args, context) => needsApproval(name, args, context);
  }
  return Array.isArray(needsApproval) ? needsApproval.includes(name) : needsApproval;
}
