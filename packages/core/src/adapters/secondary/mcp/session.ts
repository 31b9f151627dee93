import {
  Client,
  type jsonSchemaValidator,
  ProtocolError,
  type Transport,
} from "@modelcontextprotocol/client";
import type { HttpEndpoint, StdioEndpoint } from "../../../engine/mcp/port.ts";
import type { PublicFetch } from "../../../ports/public-fetch.ts";
import { unlessAborted } from "../../../shared/abort.ts";
import { McpServerError } from "./errors.ts";
import { httpTransport } from "./http-transport.ts";
import { stdioTransport } from "./stdio-transport.ts";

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

/** The SDK's validator would run a server's regular expressions, and a slow one blocks the process. */
const noValidation: jsonSchemaValidator = {
  getValidator: () => (input) => ({ valid: true, data: input as never, errorMessage: undefined }),
};

export function startSession(options: SessionOptions): Session {
  const { endpoint, startTimeoutMs } = options;
  let transport: Transport | undefined;
  let isAlive = true;
  const starting = new AbortController();
  const interrupt = (reason: string): void => starting.abort(new McpServerError(reason));

  async function handshake(mode: "legacy" | "auto"): Promise<Client> {
    const client = new Client(
      { name: "faregate", version: "1" },
      { jsonSchemaValidator: noValidation, versionNegotiation: { mode } },
    );
    transport =
      endpoint.type === "stdio"
        ? stdioTransport(endpoint, options.stderr)
        : httpTransport(endpoint, options.publicFetch);
    await client.connect(transport, { timeout: startTimeoutMs });
    client.onclose = () => {
      isAlive = false;
    };
    return client;
  }

  async function negotiate(): Promise<Client> {
    if (endpoint.type !== "stdio") return handshake("auto");
    // Some older servers exit or hang on the newer version probe, so try the legacy handshake first.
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
    interrupt("has been shut down");
    await transport?.close();
  }

  // The SDK's timeout is per request, and does not cover the notification that ends a handshake.
  const timer = setTimeout(() => interrupt("did not answer in time"), startTimeoutMs);
  const client = unlessAborted(starting.signal, negotiate)
    .finally(() => clearTimeout(timer))
    .catch(async (error: unknown) => {
      await close();
      throw error;
    });

  return { client, isAlive: () => isAlive, close };
}
