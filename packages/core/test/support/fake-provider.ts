import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { readAnthropic } from "./fake-provider/anthropic-request.ts";
import { streamAnthropic } from "./fake-provider/anthropic-stream.ts";
import { readChat } from "./fake-provider/chat-request.ts";
import { streamChat } from "./fake-provider/chat-stream.ts";
import { readResponses } from "./fake-provider/responses-request.ts";
import { streamResponses } from "./fake-provider/responses-stream.ts";
import { Refusal } from "./fake-provider/rules.ts";
import { toTurn } from "./fake-provider/turn.ts";
import type { Dialect, FakeFailure, FakeRequest, Script } from "./fake-provider/types.ts";

export type * from "./fake-provider/types.ts";

export const dialects = ["anthropic", "openai", "compatible"] as const satisfies Dialect[];

export const fakeModels: Record<Dialect, string> = {
  anthropic: "claude-sonnet-5-5",
  openai: "gpt-6.1-terra",
  compatible: "fake-chat",
};

const speakers = {
  anthropic: { path: "/messages", read: readAnthropic, stream: streamAnthropic },
  openai: { path: "/responses", read: readResponses, stream: streamResponses },
  compatible: { path: "/chat/completions", read: readChat, stream: streamChat },
};

export interface FakeProvider {
  readonly url: string;
  readonly apiKey: string;
  /** The requests it accepted. */
  readonly requests: FakeRequest[];
  /** The messages of the 400s it gave by its own rules. */
  readonly refusals: string[];
  script: Script;
  /** The settings that point Faregate at it. Those of all three dialects can be merged. */
  env(dialect: Dialect): Record<string, string>;
  close(): Promise<void>;
}

/**
 * A provider on loopback that speaks all three dialects and refuses what the real ones refuse.
 * Its rules follow the model's name: `gemini-…`, `deepseek-…` and `mistral-…` have their own.
 */
export async function startFakeProvider(
  script: Script = () => ({ text: "Hello." }),
): Promise<FakeProvider> {
  const server = createServer((incoming, outgoing) => {
    answer(provider, incoming, outgoing).catch((error: unknown) => {
      if (outgoing.headersSent) outgoing.destroy();
      else fail(incoming, outgoing, { status: 500, message: `The script threw: ${error}` });
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const provider: FakeProvider = {
    url,
    apiKey: "sk-fake-7Qm2Vx9LkT4wZr8NbH3cYd6F",
    requests: [],
    refusals: [],
    script,
    env: (dialect) => ({
      FAREGATE_MODEL: `${dialect}:${fakeModels[dialect]}`,
      [`${dialect.toUpperCase()}_API_KEY`]: provider.apiKey,
      [`${dialect.toUpperCase()}_BASE_URL`]: dialect === "anthropic" ? url : `${url}/v1`,
    }),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
  return provider;
}

async function answer(
  provider: FakeProvider,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Promise<void> {
  const { headers } = incoming;
  const key = headers["x-api-key"] ?? headers["api-key"] ?? headers.authorization?.slice(7);
  if (key !== provider.apiKey) {
    const message = `Incorrect API key provided: ${key}.`;
    return fail(incoming, outgoing, { status: 401, code: "invalid_api_key", message });
  }
  const path = new URL(incoming.url ?? "/", provider.url).pathname;
  if (path.endsWith("/models")) {
    const data = Object.values(fakeModels).map((id) => ({ id }));
    return send(outgoing, 200, { object: "list", data, has_more: false });
  }
  const dialect = dialects.find((name) => path.endsWith(speakers[name].path));
  if (!dialect) return fail(incoming, outgoing, { status: 404, message: `No route ${path}.` });

  const left = new AbortController();
  outgoing.on("close", () => outgoing.writableEnded || left.abort());
  const body = (await json(incoming)) as Record<string, unknown>;
  let request: FakeRequest;
  try {
    request = { ...speakers[dialect].read(body), dialect, body, headers, signal: left.signal };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    provider.refusals.push(error.message);
    return fail(incoming, outgoing, { status: 400, message: error.message });
  }
  const serial = provider.requests.push(request);
  const reply = await provider.script(request);
  if ("status" in reply) return fail(incoming, outgoing, reply);

  outgoing.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
  for await (const event of speakers[dialect].stream(request, toTurn(reply, serial))) {
    if (left.signal.aborted) return;
    if (typeof event === "string") outgoing.write(`data: ${event}\n\n`);
    else if (dialect === "compatible") outgoing.write(`data: ${JSON.stringify(event)}\n\n`);
    else outgoing.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
  }
  if (!reply.hang) outgoing.end();
}

const errorTypes: Record<number, string> = {
  401: "authentication_error",
  403: "permission_error",
  404: "not_found_error",
  429: "rate_limit_error",
  529: "overloaded_error",
};

function fail(incoming: IncomingMessage, outgoing: ServerResponse, failure: FakeFailure): void {
  const { status, code, message = `The provider failed with ${status}.` } = failure;
  const type = errorTypes[status] ?? (status < 500 ? "invalid_request_error" : "api_error");
  const body = incoming.headers["anthropic-version"]
    ? { type: "error", error: { type, message, details: code && { error_code: code } } }
    : { error: { type, message, code: code ?? null, param: null } };
  send(outgoing, status, body, failure.headers);
}

function send(outgoing: ServerResponse, status: number, body: object, headers = {}): void {
  outgoing.writeHead(status, { "content-type": "application/json", ...headers });
  outgoing.end(JSON.stringify(body));
}
