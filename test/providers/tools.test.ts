import { Agent } from "@faregate/core/engine/agent";
import { mcpServer } from "@faregate/core/engine/mcp/server";
import { tool } from "@faregate/core/engine/tool";
import { expect, it } from "vitest";
import * as z from "zod";
import { dialects } from "../../packages/core/test/support/fake-provider.ts";
import { listed, mcpHttpServer } from "../../packages/core/test/support/mcp-http-server.ts";
import { testStack, turns } from "../support/stack.ts";

const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
const tags = { type: "array", items: { type: "string", enum: ["new", "urgent"] } };

async function withMcpTool(inputSchema, options) {
  const server = await mcpHttpServer({ tools: [listed("find", { inputSchema })] });
  const agent = new Agent({ name: "finder", tools: [mcpServer({ name: "s", url: server.url })] });
  const { user, provider } = await testStack({ ...options, config: { agents: [agent] } });
  const run = await user.run("/finder", { prompt: "Find it" });
  const received = server.received("tools/call").map(({ params }) => params.arguments);
  return { run, received, provider, items: await user.items(run.id) };
}
const find = (args) => ({ calls: [{ name: "mcp__s__find", arguments: args }], thinking: "" });

it.each(dialects)("%s calls an MCP tool whose properties it would refuse", async (dialect) => {
  const schema = object({
    "page[size]": { type: "integer" },
    page_size: { type: "integer" },
    filters: {
      type: "array",
      items: object({ $top: { type: "integer" }, 名前: { type: "integer" } }),
    },
  });
  const fill = (node) => {
    if (node.items) return [fill(node.items)];
    if (!node.properties) return 5;
    return Object.fromEntries(node.required.map((key) => [key, fill(node.properties[key])]));
  };
  const script = turns(({ tools }) => find(fill(tools[0].parameters)), { text: "Done" });
  const { run, received, provider, items } = await withMcpTool(schema, { dialect, script });

  expect([run.output, received]).toEqual(["Done", [fill(schema)]]);
  expect(items.find(({ type }) => type === "tool_call").arguments).toEqual(fill(schema));
  const [, { tools, messages }] = provider.requests;
  expect(messages[1].calls[0].arguments).toEqual(fill(tools[0].parameters));
});

it("a lookahead is described to the model and checked here, within a time limit", async () => {
  const schema = object({
    name: { type: "string", pattern: "^(?!admin)\\w+$" },
    slow: { type: "string", pattern: "^(?=a)(a+)+$" },
  });
  const calls = [
    { name: "admin", slow: "a" },
    { name: "ann", slow: "a" },
    { name: "ann", slow: `${"a".repeat(60)}!` },
  ];
  const script = turns(...calls.map(find), { text: "Done" });
  const { received, provider } = await withMcpTool(schema, { dialect: "openai", script });

  expect(received).toEqual(calls.slice(1));
  const [, { tools, messages }] = provider.requests;
  expect(tools[0].parameters.properties.name.description).toContain("(?!admin)");
  expect(messages.at(-1)).toMatchObject({
    isError: true,
    text: expect.stringMatching(/name: Must/),
  });
});

it("an MCP tool gets mended arguments", async () => {
  const script = turns(find({ tags: '["New"]', note: '["as is"]' }), { text: "Done" });
  const { received } = await withMcpTool(object({ tags, note: { type: "string" } }), { script });
  expect(received).toEqual([{ tags: ["new"], note: '["as is"]' }]);
});

it("an author's tool and a stored agent's answer are mended too", async () => {
  const seen = [];
  const label = tool({
    name: "label",
    description: "Labels a lead.",
    // The pattern of an email address has a lookahead.
    parameters: z.object({ to: z.email(), tags: z.array(z.enum(["new", "urgent"])) }),
    execute: (args) => seen.push(args),
  });
  const call = { name: "label", arguments: { to: "ann@example.com", tags: '["URGENT"]' } };
  const { user, provider } = await testStack({
    config: { agents: [new Agent({ name: "labeller", tools: [label] })] },
    script: turns({ calls: [call] }, { text: "Done" }),
  });
  await user.run("/labeller", { prompt: "Go" });
  expect(seen).toEqual([{ to: "ann@example.com", tags: ["urgent"] }]);

  provider.script = () => ({ text: JSON.stringify({ tags: '["New"]' }) });
  const stored = await user.post("/v1/agents", { name: "tagger", output_schema: object({ tags }) });
  expect((await user.run(`/${stored.body.id}`, { prompt: "Go" })).output).toEqual({
    tags: ["new"],
  });
  expect(provider.requests).toHaveLength(3);
});
