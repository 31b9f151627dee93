// biome-ignore-all lint/suspicious/noTemplateCurlyInString: `${env:VAR}` is the syntax under test
import { expect, test, vi } from "vitest";
import { loopbackServer } from "../../../../test/support/loopback-server.ts";
import { listed, mcpHttpServer, says } from "../../../../test/support/mcp-http-server.ts";
import { failed, mcpClients, ok, runCalls } from "../../../../test/support/mcp-run.ts";
import { mcpServer } from "../../../engine/mcp/server.ts";
import { createPublicFetch } from "../public-fetch/public-fetch.ts";

const ECHO = ["mcp__s__echo"];
const publicFetch = createPublicFetch({ allowLoopback: true, resolve: async () => ["127.0.0.1"] });
const customers = (url, options = {}) =>
  mcpServer({ name: "s", url, publicOnly: true, ...options });

async function runOn(behaviour, calls = []) {
  const http = await mcpHttpServer(behaviour);
  return { http, ...(await runCalls(mcpClients({ publicFetch }), customers(http.url), calls)) };
}

test.each([
  ["http://", "The URL must use https."],
  ["https://", "The URL must lead to a public address."],
  ["https://user:secret@", "The URL must not hold a user name or password."],
])("by default %s127.0.0.1 is never reached", async (start, reason) => {
  const http = await mcpHttpServer();
  const { run } = await runCalls(mcpClients(), customers(`${start}127.0.0.1:${http.port}`));
  expect(run.error.message).toBe(`The MCP server "s" is blocked. ${reason}`);
  expect(http.connections).toBe(0);
});

test("every request passes the guard, and no variable is expanded", async () => {
  const http = await mcpHttpServer();
  const guard = vi.fn(publicFetch);
  const mcp = mcpClients({ publicFetch: guard, env: { TOKEN: "very-secret" } });
  const server = customers(`${http.url}/?a=\${env:TOKEN}`, { headers: { key: "${env:TOKEN}" } });

  expect((await runCalls(mcp, server, [ECHO])).results).toEqual([ok('["echo",{}]')]);
  expect(guard).toHaveBeenCalledTimes(http.requests.length);
  expect(http.requests[0].headers.key).toBe("${env:TOKEN}");
  expect(JSON.stringify(http.requests)).not.toMatch("very-secret");
});

test("a redirect to another origin is not followed", async () => {
  const target = await mcpHttpServer();
  const http = await loopbackServer((_, response) =>
    response.writeHead(307, { location: target.url }).end(),
  );
  const { run } = await runCalls(mcpClients({ publicFetch }), customers(http.url));
  expect(run.error.message).toBe('The MCP server "s" answered with HTTP 307.');
  expect(target.connections).toBe(0);
});

test("catastrophic patterns and $ref loops in a server's schemas are never run", async () => {
  const properties = { text: { type: "string", pattern: "^(a+)+$" }, loop: { $ref: "#/$defs/a" } };
  const schema = { type: "object", properties, $defs: { a: { $ref: "#/$defs/a" } } };
  const tools = [listed("echo", { inputSchema: schema, outputSchema: schema })];
  const value = { text: `${"a".repeat(64)}!`, loop: 1 };
  const call = () => ({ content: [], structuredContent: value });
  const { results } = await runOn({ tools, call }, [[...ECHO, value]]);
  expect(results).toEqual([ok(JSON.stringify(value))]);
});

const many = (count) => Array.from({ length: count }, (_, index) => listed(`t${index}`));
const nested = (depth) => ({ type: "object", properties: depth ? { a: nested(depth - 1) } : {} });
const wide = { type: "object", description: "x".repeat(70_000) };

test.each([
  ["pages that never end", { list: () => ({ tools: [], nextCursor: "a" }) }, "too long a list"],
  ["thousands of tools", { tools: many(2_001) }, "too long a list"],
  ["more tools than a model takes", { tools: many(129) }, 'at most 128 with "allow"'],
  ["a great many bad entries", { tools: Array(200_000).fill(0) }, "too large an answer"],
  ["a deep schema", { tools: [listed("a", { inputSchema: nested(50) })] }, "large or deep"],
  ["a huge schema", { tools: [listed("a", { inputSchema: wide })] }, "large or deep"],
])("a list with %s fails the run", async (_, behaviour, message) => {
  expect((await runOn(behaviour)).run.error.message).toMatch(message);
});

test("an answer is bounded by its size, and not by the punctuation in its text", async () => {
  const text = '",[{\n\\'.repeat(60_000);
  const call = ({ arguments: { times } }) => says(text.repeat(times));
  const calls = [10, 1].map((times) => [...ECHO, { times }]);
  expect((await runOn({ call }, calls)).results).toEqual([
    failed(expect.stringContaining("too large an answer")),
    ok(text),
  ]);
});

test("a flood of pings does not become a flood of requests", async () => {
  const event = (message) => `data: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\n\n`;
  const pings = Array.from({ length: 2_000 }, (_, id) => event({ id, method: "ping" })).join("");
  const call = (_, response, id) => {
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(pings + event({ id, result: says("Done") }));
  };
  const { http, results } = await runOn({ call }, [ECHO]);
  expect(results).toEqual([ok("Done")]);
  expect(http.connections).toBeLessThan(100);
});
