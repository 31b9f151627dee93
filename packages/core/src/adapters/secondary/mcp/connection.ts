import type { Client } from "@modelcontextprotocol/client";
import type { McpConnection } from "../../../engine/mcp/port.ts";
import { unlessAborted } from "../../../shared/abort.ts";
import { isExpiredSession, toPublicError } from "./errors.ts";
import { callTool, listTools } from "./requests.ts";
import { type Session, type SessionOptions, startSession } from "./session.ts";

/** A connection to one server. If its session dies or expires, the next request starts a new one. */
export interface Connection extends McpConnection {
  ready(signal: AbortSignal): Promise<void>;
}

export interface ConnectionOptions extends SessionOptions {
  name: string;
  redact(text: string): string;
}

type Purpose = "start" | "list" | "call";

export function createConnection(options: ConnectionOptions): Connection {
  /** Each session that is not yet closed, and how many requests are using it. */
  const useCounts = new Map<Session, number>();
  let current: Session | undefined;
  let isClosed = false;

  function acquire(): Session {
    if (isClosed) throw new Error(`The MCP server "${options.name}" has been shut down.`);
    if (current?.isAlive() !== true) {
      const dead = current;
      current = startSession(options);
      if (dead !== undefined) closeIfUnused(dead);
    }
    useCounts.set(current, (useCounts.get(current) ?? 0) + 1);
    return current;
  }

  function release(session: Session): void {
    useCounts.set(session, (useCounts.get(session) ?? 1) - 1);
    closeIfUnused(session);
  }

  /** A replaced session may still carry another run's call, so its last user closes it. */
  function closeIfUnused(session: Session): void {
    if (session === current || useCounts.get(session) !== 0) return;
    void session.close().then(() => useCounts.delete(session));
  }

  async function use<T>(
    purpose: Purpose,
    signal: AbortSignal,
    work: (client: Client) => Promise<T>,
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      signal.throwIfAborted();
      const session = acquire();
      let client: Client | undefined;
      try {
        // Other runs may be waiting for the same handshake, so an abort only stops our waiting.
        client = await unlessAborted(signal, () => session.client);
        return await work(client);
      } catch (error) {
        signal.throwIfAborted();
        const isExpired = client?.transport?.sessionId !== undefined && isExpiredSession(error);
        // A pooled server that cannot even list its tools would fail every later run, so replace it.
        if ((isExpired || purpose === "list") && session === current) current = undefined;
        // A request to an expired session never ran, so it can be sent again. If the server died,
        // only a listing can: a tool call may have had its effect.
        const canRepeat = isExpired || (purpose === "list" && !session.isAlive());
        if (canRepeat && attempt === 1) continue;
        throw toPublicError(error, options, purpose === "call" && client !== undefined);
      } finally {
        release(session);
      }
    }
  }

  return {
    ready: (signal) => use("start", signal, async () => {}),
    listTools: (signal) =>
      use("list", signal, (client) => listTools(client, signal, options.startTimeoutMs)),
    callTool: (tool, args, signal) =>
      use("call", signal, (client) => callTool(client, tool, args, signal, options.redact)),
    async close(): Promise<void> {
      isClosed = true;
      await Promise.all([...useCounts.keys()].map((session) => session.close()));
    },
  };
}
