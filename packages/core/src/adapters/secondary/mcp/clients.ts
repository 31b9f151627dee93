import type { McpClients, McpConnection, McpServerSpec } from "../../../engine/mcp/port.ts";
import type { PublicFetch } from "../../../ports/public-fetch.ts";
import { createPublicFetch } from "../public-fetch/public-fetch.ts";
import { type Environment, expandEndpoint } from "./environment.ts";
import type { Link } from "./link.ts";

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
  const links = new Set<Link>();
  const pool = new Map<string, Link>();
  let isShutDown = false;

  async function linkTo({ name, endpoint }: McpServerSpec, poolKey?: string): Promise<Link> {
    // The SDK is heavy, and most processes never reach an MCP server.
    const { createLink } = await import("./link.ts");
    if (isShutDown) throw new Error(`The MCP server "${name}" has been shut down.`);
    const pooled = poolKey === undefined ? undefined : pool.get(poolKey);
    if (pooled !== undefined) return pooled;

    const expanded = expandEndpoint(name, endpoint, env);
    const link = createLink({ name, ...expanded, publicFetch, startTimeoutMs, stderr });
    links.add(link);
    if (poolKey !== undefined) pool.set(poolKey, link);
    return link;
  }

  return {
    async connect(server, signal): Promise<McpConnection> {
      const isPooled = server.lifetime === "pool" && server.endpoint.type !== "public";
      const poolKey = isPooled ? JSON.stringify([server.name, server.endpoint]) : undefined;
      const link = await linkTo(server, poolKey);

      async function close(): Promise<void> {
        if (isPooled) return;
        await link.close();
        links.delete(link);
      }

      try {
        await link.ready(signal);
      } catch (error) {
        await close();
        throw error;
      }
      return { listTools: link.listTools, callTool: link.callTool, close };
    },

    async shutdown(): Promise<void> {
      isShutDown = true;
      await Promise.all([...links].map((link) => link.close()));
    },
  };
}
