// biome-ignore-all lint/suspicious/noTemplateCurlyInString: `${env:VAR}` is the syntax under test
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { listed, mcpHttpServer, says } from "../../../test/support/mcp-http-server.ts";
import { failed, mcpClients, ok, runCalls } from "../../../test/support/mcp-run.ts";
import { TOOL_NAME } from "../tool.ts";
import { mcpServer, withAllowlist } from "./server.ts";
import { toolName } from "./tool-spec.ts";

async function runOn(behaviour, options = {}, calls = []) {
  const http = await mcpHttpServer(behaviour);
  const server = mcpServer({ name: "s", url: http.url, ...options });
  return { http, ...(await runCalls(mcpClients(), server, calls)) };
}

test("tools named with 70 characters, a.b and a/b get legal names that map back", async () => {
  const names = ["x".repeat(70), `${"x".repeat(69)}y`, "a.b", "a/b", "a_b", "constructor"];
  const calls = names.map((name) => [toolName("s", name)]);
  const { shown, results } = await runOn({ tools: names.map((name) => listed(name)) }, {}, calls);

  for (const { name } of shown) expect(name).toMatch(TOOL_NAME);
  expect(shown.map(({ name }) => name)).toContain("mcp__s__a_b");
  expect(results).toEqual(names.map((name) => ok(JSON.stringify([name, {}]))));
});

test("any two names stay legal and distinct", () => {
  const names = fc.uniqueArray(fc.string({ unit: "binary", maxLength: 128 }), { minLength: 2 });
  fc.assert(
    fc.property(names, (tools) => {
      const mapped = tools.map((tool) => toolName("s".repeat(32), tool));
      for (const name of mapped) expect(name).toMatch(TOOL_NAME);
      expect(new Set(mapped).size).toBe(tools.length);
    }),
    { seed: 1 },
  );
});

test("a tool cannot take the remapped name of another", async () => {
  const tools = [listed("a.b"), listed(toolName("s", "a.b").replace("mcp__s__", ""))];
  expect((await runOn({ tools })).run.error.message).toMatch("two tools of one name");
});

test('a schema that is only {"type":"object"} gets the properties that providers need', async () => {
  const { shown } = await runOn({});
  expect(shown[0].parameters).toEqual({ type: "object", properties: {} });
});

test("a union at a schema's root is shown as one object", async () => {
  const oneOf = [{ properties: { a: { type: "string" } } }, { properties: { b: {} } }];
  const { shown } = await runOn({
    tools: [listed("t", { inputSchema: { type: "object", oneOf } })],
  });
  expect(shown[0].parameters).toEqual({
    type: "object",
    properties: { a: { type: "string" }, b: {} },
  });
});

test("a tool off the allowlist is neither shown nor called", async () => {
  const tools = [listed("read"), listed("erase")];
  const { http, shown, results } = await runOn({ tools }, { allow: ["read"] }, [["mcp__s__erase"]]);
  expect(shown.map(({ name }) => name)).toEqual(["mcp__s__read"]);
  expect(results.filter(({ isError }) => !isError)).toEqual([]);
  expect(http.received("tools/call")).toEqual([]);
});

test("the allowlist is enforced again at dispatch", async () => {
  const callTool = vi.fn();
  const connection = withAllowlist({ callTool }, ["read"]);
  await expect(connection.callTool(listed("erase"), {})).rejects.toThrow("not allowed");
  expect(callTool).not.toHaveBeenCalled();
});

test.each([{ allow: ["ecko"] }, { refine: { ecko: z.object({}) } }, { needsApproval: ["ecko"] }])(
  "a misspelt tool fails the run and ends the session (%#)",
  async (options) => {
    const { run, http } = await runOn({}, options);
    expect(run.error).toMatchObject({
      type: "tool_source_error",
      message: 'The MCP server "s" has no allowed tool named "ecko".',
    });
    expect(http.sessions.size).toBe(0);
  },
);

test("the server gets the refined fields and the others, and never a refused call", async () => {
  const refine = { echo: z.object({ word: z.string().trim().max(3) }) };
  const { http } = await runOn({}, { refine }, [
    ["mcp__s__echo", { word: "too long" }],
    ["mcp__s__echo", { word: " ok ", dryRun: true }],
  ]);
  expect(http.received("tools/call").map(({ params }) => params.arguments)).toEqual([
    { word: "ok", dryRun: true },
  ]);
});

test.each([true, ["echo"], (tool, args) => tool === "echo" && args.amount > 5])(
  "a call that needs approval waits with no session open, then runs once (%#)",
  async (needsApproval) => {
    const { run, http } = await runOn({}, { needsApproval }, [["mcp__s__echo", { amount: 9 }]]);
    expect(run.status).toBe("requires_action");
    expect([http.sessions.size, http.received("tools/call").length]).toEqual([0, 0]);

    const resumed = await run.resume({ [run.pending[0].callId]: { approve: true } });
    expect(resumed.status).toBe("completed");
    expect(http.received("tools/call")).toHaveLength(1);
  },
);

test("only the author can call a tool idempotent", async () => {
  const tools = [listed("a"), listed("b", { annotations: { idempotentHint: true } })];
  const { url } = await mcpHttpServer({ tools });
  const host = { mcp: mcpClients(), signal: new AbortController().signal };
  const open = await mcpServer({ name: "s", url, idempotent: ["a"] }).open(host);
  expect(open.tools.map((tool) => tool.idempotent)).toEqual([true, false]);
});

const image = { type: "image", data: "AAAA", mimeType: "image/png" };
const link = { type: "resource_link", uri: "demo://a", name: "A" };
const embedded = { type: "resource", resource: { uri: "demo://b", text: "B" } };

test.each([
  [{ ...says("No such row"), isError: true }, failed("No such row")],
  [{ content: [], isError: true }, failed("The tool failed.")],
  [{ content: [], structuredContent: { n: 1 } }, ok('{"n":1}')],
  [{ ...says("n is 1"), structuredContent: { n: 1 } }, ok("n is 1")],
  [{ content: [image, link, embedded] }, ok("[image/png content left out]\n[A](demo://a)\nB")],
  [{ content: [] }, ok("(no content)")],
])("the result %j reaches the model as %j", async (result, expected) => {
  expect((await runOn({ call: () => result }, {}, [["mcp__s__echo"]])).results).toEqual([expected]);
});

test("a very long result is cut, and says so", async () => {
  const { results } = await runOn({ call: () => says("x".repeat(1_000_007)) }, {}, [
    ["mcp__s__echo"],
  ]);
  expect(results[0].result.slice(999_999)).toBe("x\n[7 more characters left out]");
});

test("a missing variable fails the run by name, before any request", async () => {
  const { run, http } = await runOn({}, { headers: { authorization: "Bearer ${env:TOKEN}" } });
  expect(run.error.message).toBe('The MCP server "s" needs the variable TOKEN, which is not set.');
  expect(http.connections).toBe(0);
});

test("a runner with no MCP clients says so", async () => {
  const { run } = await runCalls(undefined, mcpServer({ name: "s", command: "unused" }));
  expect(run.error.message).toMatch("needs a runner that has MCP clients");
});

test.each([
  { name: "a__b", command: "x" },
  { name: "a_", command: "x" },
  { name: "a" },
  { name: "a", command: "x", url: "x" },
  { name: "a", command: "x", publicOnly: true },
  { name: "a", url: "x", publicOnly: true, lifetime: "pool" },
  { name: "a", command: "x", timeoutMs: 0 },
])("the declaration %j is refused", (options) => {
  expect(() => mcpServer(options)).toThrow(TypeError);
});
