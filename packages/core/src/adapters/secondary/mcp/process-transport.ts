import { ReadBuffer, serializeMessage, type Transport } from "@modelcontextprotocol/client";
import type { StdioEndpoint } from "../../../engine/mcp/port.ts";
import { type ServerProcess, startProcess } from "./server-process.ts";

const MAX_MESSAGE_BYTES = 10 * 1024 * 1024;

/**
 * In place of the SDK's stdio transport, which adds variables from `process.env`, signals only the
 * direct child (`npx`, not the server), and returns from `close` before the process has gone.
 */
export function processTransport(endpoint: StdioEndpoint, stderr: "inherit" | "ignore"): Transport {
  const buffer = new ReadBuffer({ maxBufferSize: MAX_MESSAGE_BYTES });
  let server: ServerProcess | undefined;
  let isClosed = false;

  function receive(chunk: Buffer): void {
    if (isClosed) return;
    try {
      buffer.append(chunk);
    } catch {
      // The message is too large, and there is no telling which request it answers.
      void transport.close();
      return;
    }
    for (;;) {
      try {
        const message = buffer.readMessage();
        if (message === null) return;
        transport.onmessage?.(message);
      } catch {
        // Servers log JSON to stdout by mistake. The buffer has already dropped the line.
      }
    }
  }

  function markClosed(): void {
    if (isClosed) return;
    isClosed = true;
    transport.onclose?.();
  }

  const transport: Transport = {
    async start(): Promise<void> {
      if (isClosed) throw new Error("Closed before it started.");
      server = startProcess(endpoint, stderr, receive);
      void server.ended.then(markClosed);
      await server.started;
    },
    send: async (message) => server?.write(serializeMessage(message)),
    async close(): Promise<void> {
      markClosed();
      await server?.stop();
    },
  };
  return transport;
}
