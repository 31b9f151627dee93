import type { JsonSchema } from "../model/model.ts";

/** Reaches MCP servers, and owns every process and session that it starts. */
export interface McpClients {
  /** Rejects with a message that a customer may read. The signal covers only the connecting. */
  connect(server: McpServerSpec, signal: AbortSignal): Promise<McpConnection>;
  /** Ends every connection and process, and refuses new ones. Safe to call twice. */
  shutdown(): Promise<void>;
}

export interface McpConnection {
  listTools(signal: AbortSignal): Promise<McpTool[]>;
  /** Resolves when the tool ran, even if it failed. Rejects when its outcome is not known. */
  callTool(tool: McpTool, args: Record<string, unknown>, signal: AbortSignal): Promise<McpResult>;
  /** Stops a per-run server and leaves a pooled one running. Never rejects. */
  close(): Promise<void>;
}

export interface McpServerSpec {
  name: string;
  endpoint: StdioEndpoint | HttpEndpoint;
  lifetime: "run" | "pool";
}

/** Values are as declared: `${env:VAR}` is expanded only on connecting. */
export interface StdioEndpoint {
  type: "stdio";
  command: string;
  args: string[];
  env: Record<string, string>;
  cwd: string | undefined;
}

export interface HttpEndpoint {
  /** A "public" URL is a customer's: nothing in it is expanded, and it reaches nothing private. */
  type: "http" | "public";
  url: string;
  headers: Record<string, string>;
}

export interface McpTool {
  name: string;
  description: string;
  inputSchema: JsonSchema;
}

export interface McpResult {
  content: McpContent[];
  /** Any JSON value, or `undefined` when the tool gave none. */
  structured: unknown;
  isError: boolean;
}

export type McpContent =
  | { type: "text"; text: string }
  | { type: "link"; uri: string; name: string }
  | { type: "binary"; mediaType: string };
