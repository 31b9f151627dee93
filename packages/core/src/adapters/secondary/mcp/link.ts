import type { Client } from "@modelcontextprotocol/client";
import type { McpConnection } from "../../../engine/mcp/port.ts";
import { unlessAborted } from "../../../shared/abort.ts";
import { explain, isExpiredSession } from "./failure.ts";
import { callTool, listTools } from "./requests.ts";
import { type Session, type SessionOptions, startSession } from "./session.ts";

/** A connection that outlives its sessions: the next use replaces one that died or expired. */
export interface Link extends McpConnection {
  ready(signal: AbortSignal): Promise<void>;
}

export interface LinkOptions extends SessionOptions {
  name: string;
  redact(text: string): string;
}

type Purpose = "start" | "list" | "call";

export function createLink(options: LinkOptions): Link {
  /** Each session that is not yet closed, and how many requests are using it. */
  const users = new Map<Session, number>();
  let current: Session | undefined;
  let isClosed = false;

  function take(): Session {
    if (isClosed) throw new Error(`The MCP server "${options.name}" has been shut down.`);
    if (current?.isAlive() !== true) {
      const dead = current;
      current = startSession(options);
      if (dead !== undefined) closeIfUnused(dead);
    }
    users.set(current, (users.get(current) ?? 0) + 1);
    return current;
  }

  function release(session: Session): void {
    users.set(session, (users.get(session) ?? 1) - 1);
    closeIfUnused(session);
  }

  /** A replaced session may still carry another run's call, so its last user closes it. */
  function closeIfUnused(session: Session): void {
    if (session === current || users.get(session) !== 0) return;
    void session.close().then(() => users.delete(session));
  }

  async function use<T>(
    purpose: Purpose,
    signal: AbortSignal,
    work: (client: Client) => Promise<T>,
  ): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      signal.throwIfAborted();
      const session = take();
      let client: Client | undefined;
      try {
        // Other runs may be waiting for the same handshake, so an abort only stops our waiting.
        client = await unlessAborted(signal, () => session.client);
        return await work(client);
      } catch (error) {
        signal.throwIfAborted();
        const isExpired = client?.transport?.sessionId !== undefined && isExpiredSession(error);
        // A pooled server that cannot even list its tools would fail every run to come.
        if ((isExpired || purpose === "list") && session === current) current = undefined;
        // An expired session refused the request. After a death, a call may have had its effect.
        const canRepeat = isExpired || (purpose === "list" && !session.isAlive());
        if (canRepeat && attempt === 1) continue;
        throw explain(error, options, purpose === "call" && client !== undefined);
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
      await Promise.all([...users.keys()].map((session) => session.close()));
    },
  };
}
