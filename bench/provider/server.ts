import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { MODEL } from "../workload.ts";
import { type ChatRequest, replyTo } from "./replies.ts";

export interface Provider {
  url: string;
  close(): void;
}

/** A Chat Completions server on loopback. It takes no time, unless the prompt's plan says so. */
export async function startProvider(): Promise<Provider> {
  const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
    complete(request, response).catch(({ message }: Error) => {
      if (!response.headersSent) response.writeHead(400, { "content-type": "application/json" });
      response.end(JSON.stringify({ error: { message, type: "invalid_request_error" } }));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    close: () => server.close().closeAllConnections(),
  };
}

async function complete(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const id = randomBytes(12).toString("hex");
  const { deltas, finish, ms } = replyTo((await json(request)) as ChatRequest, `call_${id}`);
  const created = Math.floor(Date.now() / 1000);
  const head = { id: `chatcmpl-${id}`, object: "chat.completion.chunk", created, model: MODEL };
  const send = (fields: object): boolean =>
    response.write(`data: ${JSON.stringify({ ...head, ...fields })}\n\n`);

  response.writeHead(200, { "content-type": "text/event-stream" });
  const startedAt = performance.now();
  for (const [index, delta] of deltas.entries()) {
    // By the clock, so that late timers do not add up.
    const dueAt = startedAt + (ms * (index + 1)) / deltas.length;
    if (ms > 0) await sleep(Math.max(0, dueAt - performance.now()));
    send({ choices: [{ index: 0, delta: delta(), finish_reason: null }] });
  }
  send({ choices: [{ index: 0, delta: {}, finish_reason: finish }] });
  const usage = { prompt_tokens: 200, completion_tokens: deltas.length };
  send({ choices: [], usage: { ...usage, total_tokens: 200 + deltas.length } });
  response.end("data: [DONE]\n\n");
}
