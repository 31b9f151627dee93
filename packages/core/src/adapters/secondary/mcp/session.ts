import {
  Client,
  type JsonSchemaValidator,
  type jsonSchemaValidator,
  ProtocolError,
  type Transport,
} from "@modelcontextprotocol/client";
import type { HttpEndpoint, StdioEndpoint } from "../../../engine/mcp/port.ts";
import type { PublicFetch } from "../../../ports/public-fetch.ts";
import { ServerFault } from "./failure.ts";
import { httpTransport } from "./http-transport.ts";
import { processTransport } from "./process-transport.ts";

/** One process, or one HTTP session, from its handshake to its end. */
export interface Session {
  /** Settles with the handshake. */
  client: Promise<Client>;
  isAlive(): boolean;
  /** Works during the handshake too. Resolves once nothing is left running, and never rejects. */
  close(): Promise<void>;
}

export interface SessionOptions {
  endpoint: StdioEndpoint | HttpEndpoint;
  publicFetch: PublicFetch;
  startTimeoutMs: number;
  stderr: "inherit" | "ignore";
}

/** The default would compile a server's schemas, and one bad pattern can block the process. */
const noValidation: jsonSchemaValidator = {
  getValidator<T>(): JsonSchemaValidator<T> {
    return (input) => ({ valid: true, data: input as T, errorMessage: undefined });
  },
};

export function startSession(options: SessionOptions): Session {
  const { endpoint, startTimeoutMs } = options;
  let transport: Transport | undefined;
  let isAlive = true;
  let interrupt: (reason: Error) => void;

  async function handshake(mode: "legacy" | "auto"): Promise<Client> {
    const client = new Client(
      { name: "faregate", version: "1" },
      { jsonSchemaValidator: noValidation, versionNegotiation: { mode } },
    );
    transport =
      endpoint.type === "stdio"
        ? processTransport(endpoint, options.stderr)
        : httpTransport(endpoint, options.publicFetch);
    await client.connect(transport, { timeout: startTimeoutMs });
    client.onclose = () => {
      isAlive = false;
    };
    return client;
  }

  async function negotiate(): Promise<Client> {
    if (endpoint.type !== "stdio") return handshake("auto");
    // Some older programs exit or go silent at the newer probe, so the older greeting goes first.
    try {
      return await handshake("legacy");
    } catch (error) {
      await transport?.close();
      if (error instanceof ProtocolError && isAlive) return handshake("auto");
      throw error;
    }
  }

  async function close(): Promise<void> {
    isAlive = false;
    interrupt(new ServerFault("has been shut down"));
    await transport?.close();
  }

  const interrupted = new Promise<never>((_, reject) => {
    interrupt = reject;
  });
  // The SDK's limit is for each request, and does not cover the notification that ends a handshake.
  const timer = setTimeout(
    () => interrupt(new ServerFault("did not answer in time")),
    startTimeoutMs,
  );
  const client = Promise.race([negotiate(), interrupted])
    .finally(() => clearTimeout(timer))
    .catch(async (error: unknown) => {
      await close();
      throw error;
    });

  return { client, isAlive: () => isAlive, close };
}
