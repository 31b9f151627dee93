import type { McpClients, McpConnection, McpServerSpec } from "../../../engine/mcp/port.ts";
import type { PublicFetch } from "../../../ports/public-fetch.ts";
import { createPublicFetch } from "../public-fetch/public-fetch.ts";
import type { Connection } from "./connection.ts";
import { type Environment, expandEndpoint } from "./environment.ts";

export interface McpClientsOptions {
  /** The source of `${env:VAR}`, and of the basics that a process inherits, such as `PATH`. */
  env: Environment;
  /** Carries all traffic to `publicOnly` servers. The strict guard unless set. */
  publicFetch?: PublicFetch;
  /** For the handshake, and again for listing the tools. 60 seconds unless set. */
  startTimeoutMs?: number;
  /** Where a server's own log goes. To ours unless set. */
  stderr?: "inherit" | "ignore";
}

export function createMcpClients(options: McpClientsOptions): McpClients {
  const { env, publicFetch = createPublicFetch() } = options;
  const { startTimeoutMs = 60_000, stderr = "inherit" } = options;
  const connections = new Set<Connection>();
  const pool = new Map<string, Connection>();
  let isShutDown = false;

  async function connectionTo(
    { name, endpoint }: McpServerSpec,
    poolKey?: string,
  ): Promise<Connection> {
    // The SDK is heavy, and most processes never reach an MCP server.
    const { createConnection } = await import("./connection.ts");
    if (isShutDown) throw new Error(`The MCP server "${name}" has been shut down.`);
    const pooled = poolKey === undefined ? undefined : pool.get(poolKey);
    if (pooled !== undefined) return pooled;

    const expanded = expandEndpoint(name, endpoint, env);
    const connection = createConnection({ name, ...expanded, publicFetch, startTimeoutMs, stderr });
    connections.add(connection);
    if (poolKey !== undefined) pool.set(poolKey, connection);
    return connection;
  }

  return {
    async connect(server, signal): Promise<McpConnection> {
      const isPooled = server.lifetime === "pool" && server.endpoint.type !== "public";
      const poolKey = isPooled ? JSON.stringify([server.name, server.endpoint]) : undefined;
      const connection = await connectionTo(server, poolKey);

      async function close(): Promise<void> {
        if (isPooled) return;
        await connection.close();
        connections.delete(connection);
      }

      try {
        await connection.ready(signal);
      } catch (error) {
        await close();
        throw error;
      }
      return { listTools: connection.listTools, callTool: connection.callTool, close };
    },

    async shutdown(): Promise<void> {
      isShutDown = true;
      await Promise.all([...connections].map((connection) => connection.close()));
    },
  };
}
