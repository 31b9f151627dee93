import * as z from "zod";
import type { OpenTools, ToolSource } from "../tool.ts";
import type { McpConnection, McpServerSpec } from "./port.ts";
import { type ToolPolicy, toTools } from "./tools.ts";

/** A local `command` that speaks MCP over stdio, or the `url` of a remote server. */
export type McpServerOptions = CommonOptions & (StdioOptions | HttpOptions);

interface CommonOptions extends ToolPolicy {
  /** Up to 32 letters and digits, with single "-" or "_" between them. */
  name: string;
  /** "run" unless set. Runs of every account share a pooled server, and whatever it remembers. */
  lifetime?: "run" | "pool";
}

interface StdioOptions {
  command: string;
  args?: string[];
  /** The process gets only these variables, and basics such as `PATH`. */
  env?: Record<string, string>;
  cwd?: string;
  url?: never;
  publicOnly?: never;
}

interface HttpOptions {
  url: string;
  headers?: Record<string, string>;
  /** For a customer's URL: public https only, never pooled, and no `${env:VAR}` is expanded. */
  publicOnly?: boolean;
  command?: never;
}

/** With no "__" in a server's name, two servers cannot give their tools the same name. */
export const MCP_SERVER_NAME = /^(?=.{1,32}$)[a-zA-Z0-9]+([_-][a-zA-Z0-9]+)*$/;

/**
 * Declares an MCP server, whose tools an agent gets by listing it in `tools`. Nothing starts or
 * connects until a run uses the agent.
 *
 * @example
 * ```ts
 * const crm = mcpServer({ name: "crm", url: "https://crm.example.com/mcp", allow: ["find_lead"] });
 * const agent = new Agent({ name: "sales", tools: [crm] });
 * ```
 */
export function mcpServer(options: McpServerOptions): ToolSource {
  const checked = settings.safeParse(options);
  if (!checked.success) {
    throw new TypeError(`The MCP server "${options.name}":\n${z.prettifyError(checked.error)}`);
  }
  const spec = toSpec(options);

  return {
    async open({ mcp, signal }): Promise<OpenTools> {
      if (mcp === undefined) {
        throw new Error(`The MCP server "${spec.name}" needs a runner that has MCP clients.`);
      }
      const connection = withAllowlist(await mcp.connect(spec, signal), options.allow);
      try {
        const offered = await connection.listTools(signal);
        return { tools: toTools(spec.name, offered, connection, options), close: connection.close };
      } catch (error) {
        await connection.close();
        throw error;
      }
    },
  };
}

/** Hides every other tool, and refuses a call to one even if the caller knows its name. */
export function withAllowlist(
  connection: McpConnection,
  allow: string[] | undefined,
): McpConnection {
  const isAllowed = (name: string): boolean => allow?.includes(name) ?? true;
  return {
    listTools: async (signal) =>
      (await connection.listTools(signal)).filter(({ name }) => isAllowed(name)),
    callTool: async (tool, args, signal) => {
      if (!isAllowed(tool.name)) throw new Error(`The tool "${tool.name}" is not allowed.`);
      return connection.callTool(tool, args, signal);
    },
    close: () => connection.close(),
  };
}

function toSpec(options: McpServerOptions): McpServerSpec {
  const { name, lifetime = "run" } = options;
  if (options.command !== undefined) {
    const { command, args = [], env = {}, cwd } = options;
    return { name, lifetime, endpoint: { type: "stdio", command, args, env, cwd } };
  }
  const { url, headers = {}, publicOnly } = options;
  return { name, lifetime, endpoint: { type: publicOnly ? "public" : "http", url, headers } };
}

const settings = z
  .object({
    name: z
      .string()
      .regex(MCP_SERVER_NAME, 'Use up to 32 letters and digits, with single "-" or "_" between'),
    command: z.string().min(1).optional(),
    url: z.string().min(1).optional(),
    publicOnly: z.boolean().optional(),
    lifetime: z.enum(["run", "pool"]).optional(),
    timeoutMs: z.union([z.number().positive(), z.literal(Number.POSITIVE_INFINITY)]).optional(),
  })
  .refine(
    ({ command, url }) => (command === undefined) !== (url === undefined),
    "Give either a command or a url",
  )
  .refine(
    ({ publicOnly, command, lifetime }) => !publicOnly || (!command && lifetime !== "pool"),
    "A publicOnly server cannot be a command, and cannot be pooled",
  );
