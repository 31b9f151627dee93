// biome-ignore-all lint/suspicious/noTemplateCurlyInString: `${env:VAR}` is the syntax under test
import { expect, test, vi } from "vitest";
import { loopbackServer } from "../../../../test/support/loopback-server.ts";
import { listed, mcpHttpServer, says } from "../../../../test/support/mcp-http-server.ts";
import { failed, mcpClients, ok, runCalls } from "../../../../test/support/mcp-run.ts";
import { mcpServer } from "../../../engine/mcp/server.ts";

const ECHO = ["mcp__s__echo"];
const ECHOED = ok('["echo",{}]');
const SSE = { "content-type": "text/event-stream" };
const env = { TOKEN: "very-secret" };
const headers = { authorization: "Bearer ${env:TOKEN}" };

test("a run sends expanded headers, reads every page of tools, and ends its session", async () => {
  const pages = {
    first: { tools: [listed("a")], nextCursor: "2" },
    2: { tools: [listed("echo")] },
  };
  const http = await mcpHttpServer({ list: ({ cursor = "first" }) => pages[cursor] });
  const server = mcpServer({ name: "s", url: http.url, headers });
  const { shown, results } = await runCalls(mcpClients({ env }), server, [ECHO]);

  expect(shown.map(({ name }) => name)).toEqual(["mcp__s__a", "mcp__s__echo"]);
  expect(results).toEqual([ECHOED]);
  for (const { headers } of http.requests) expect(headers.authorization).toBe("Bearer very-secret");
  expect(http.sessions.size).toBe(0);
});

test.each([
  ["before it answers", (response) => response.destroy()],
  [
    "in its stream",
    (response) => response.writeHead(200, SSE).write(":\n", () => response.destroy()),
  ],
  ["by ending its stream", (response) => response.writeHead(200, SSE).end()],
  [
    "and cannot resume",
    (response) => response.writeHead(200, SSE).end("id: 1\nretry: 0\ndata:\n\n"),
  ],
])("a server that dies %s gives an error result, and no second call", async (_, die) => {
  const http = await mcpHttpServer({ call: (_, response) => void die(response) });
  const server = mcpServer({ name: "s", url: http.url, timeoutMs: Number.POSITIVE_INFINITY });
  const { results } = await runCalls(mcpClients(), server, [ECHO]);
  expect(results).toEqual([failed(expect.stringContaining("its effect is not known"))]);
  expect(http.received("tools/call")).toHaveLength(1);
});

test("a pooled session that has expired is initialised again, once for all runs", async () => {
  const http = await mcpHttpServer();
  const server = mcpServer({ name: "s", url: http.url, lifetime: "pool" });
  const mcp = mcpClients();
  await runCalls(mcp, server);
  http.sessions.clear();

  const runs = await Promise.all([1, 2, 3].map(() => runCalls(mcp, server, [ECHO])));
  for (const { results } of runs) expect(results).toEqual([ECHOED]);
  expect(http.received("initialize")).toHaveLength(2);
  await mcp.shutdown();
  expect(http.sessions.size).toBe(0);
});

test("a session that expires between two calls loses neither, and repeats neither", async () => {
  const call = vi.fn(() => {
    http.sessions.clear();
    return says("Done");
  });
  const http = await mcpHttpServer({ call });
  const server = mcpServer({ name: "s", url: http.url });
  const { results } = await runCalls(mcpClients(), server, [ECHO, ECHO]);
  expect(results).toEqual([ok("Done"), ok("Done")]);
  expect(call).toHaveBeenCalledTimes(2);
});

test("one run's abort cancels its own call on a pooled server, and not another's", async () => {
  const calls = [];
  const call = (_, response) => new Promise((answer) => calls.push({ answer, response }));
  const http = await mcpHttpServer({ call });
  const server = mcpServer({ name: "s", url: http.url, lifetime: "pool" });
  const mcp = mcpClients();
  const controller = new AbortController();
  const cancelled = runCalls(mcp, server, [ECHO], { signal: controller.signal });
  await expect.poll(() => calls.length).toBe(1);
  const other = runCalls(mcp, server, [ECHO]);
  await expect.poll(() => calls.length).toBe(2);

  controller.abort();
  expect((await cancelled).run.status).toBe("cancelled");
  await expect.poll(() => http.received("notifications/cancelled")).toHaveLength(1);
  await expect.poll(() => calls[0].response.destroyed).toBe(true);
  calls[1].answer(says("Still here"));
  expect((await other).results).toEqual([ok("Still here")]);
});

test("a refusal shows its status, and neither the URL, the body nor a secret", async () => {
  const http = await loopbackServer((_, response) => response.writeHead(401).end("very-secret"));
  const server = mcpServer({ name: "s", url: `${http.url}/\${env:TOKEN}` });
  const { run } = await runCalls(mcpClients({ env }), server);
  expect(run.error.message).toBe('The MCP server "s" answered with HTTP 401.');
});

test("a secret that a server quotes in an error is hidden from the model", async () => {
  const call = ({ arguments: { asProtocolError } }, response, id) => {
    if (!asProtocolError) return { ...says("Bad key very-secret"), isError: true };
    const error = { code: -32602, message: "Bad key very-secret" };
    response.writeHead(200, SSE).end(`data: ${JSON.stringify({ jsonrpc: "2.0", id, error })}\n\n`);
  };
  const server = mcpServer({ name: "s", url: (await mcpHttpServer({ call })).url, headers });
  const calls = [ECHO, [...ECHO, { asProtocolError: true }]];
  expect((await runCalls(mcpClients({ env }), server, calls)).results).toEqual([
    failed("Bad key [hidden]"),
    failed('The MCP server "s" refused the call: Bad key [hidden]'),
  ]);
});
