import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createMcpHandler, fromJsonSchema, McpServer } from "@modelcontextprotocol/server";
import { expect, test } from "vitest";
import * as z from "zod";
import { loopbackServer } from "../../../../test/support/loopback-server.ts";
import { says } from "../../../../test/support/mcp-http-server.ts";
import { mcpClients, ok, runCalls, temporaryFolder } from "../../../../test/support/mcp-run.ts";
import { safePath } from "../../../engine/mcp/safe-path.ts";
import { mcpServer } from "../../../engine/mcp/server.ts";

const command = process.execPath;
const entry = (name) =>
  createRequire(import.meta.url).resolve(`@modelcontextprotocol/${name}/dist/index.js`);

test("the filesystem server works in a run, within a safePath narrower than its own", async () => {
  const folder = temporaryFolder();
  const inRoot = z.object({ path: safePath(join(folder, "notes")) });
  const refine = { create_directory: inRoot, write_file: inRoot, read_text_file: inRoot };
  const args = [entry("server-filesystem"), folder];
  const server = mcpServer({ name: "fs", command, args, allow: Object.keys(refine), refine });

  const { run, results } = await runCalls(mcpClients(), server, [
    ["mcp__fs__create_directory", { path: "." }],
    ["mcp__fs__write_file", { path: "../escaped.txt", content: "No" }],
    ["mcp__fs__write_file", { path: "a.txt", content: "Hello" }],
    ["mcp__fs__read_text_file", { path: "absent.txt" }],
    ["mcp__fs__read_text_file", { path: "a.txt" }],
  ]);

  expect(run.status).toBe("completed");
  expect(JSON.stringify(run.items)).toMatch("path: The path must be inside the allowed folder");
  expect(results.slice(-2)).toMatchObject([{ isError: true }, ok("Hello")]);
  expect(readdirSync(folder)).toEqual(["notes"]);
  expect(readFileSync(join(folder, "notes", "a.txt"), "utf8")).toBe("Hello");
});

test("the everything server works in a run", async () => {
  const allow = ["get-structured-content", "get-sum", "get-tiny-image"];
  const args = [entry("server-everything"), "stdio"];
  const server = mcpServer({ name: "all", command, args, allow });

  const { shown, results } = await runCalls(mcpClients(), server, [
    ["mcp__all__get-sum", { a: 2, b: 3 }],
    ["mcp__all__get-sum", { a: "two" }],
    ["mcp__all__get-tiny-image"],
    ["mcp__all__get-structured-content", { location: "Chicago" }],
  ]);

  expect(shown.map(({ name }) => name)).toEqual(allow.map((name) => `mcp__all__${name}`));
  expect(results).toMatchObject([
    ok("The sum of 2 and 3 is 5."),
    { isError: true },
    ok(expect.stringContaining("[image/png content left out]")),
    ok(expect.stringContaining('"temperature"')),
  ]);
});

test("a stdio server that speaks only the 2026 protocol works in a run", async () => {
  const script = new URL("../../../../test/support/mcp-modern-server.mjs", import.meta.url);
  const server = mcpServer({ name: "new", command, args: [fileURLToPath(script)] });
  const { results } = await runCalls(mcpClients(), server, [["mcp__new__hello"]]);
  expect(results).toEqual([ok("Hello")]);
});

test("an HTTP server on the 2026 protocol works in a run, with arguments as headers", async () => {
  const properties = { region: { type: "string", "x-mcp-header": "Region" } };
  const inputSchema = fromJsonSchema({ type: "object", properties });
  const handler = createMcpHandler(
    () => {
      const server = new McpServer({ name: "modern", version: "1" });
      server.registerTool("where", { inputSchema }, ({ region }) => says(`In ${region}`));
      return server;
    },
    { legacy: "reject" },
  );
  const http = await loopbackServer(async ({ method, headers, body }, response) => {
    const reply = await handler.fetch(new Request(http.url, { method, headers, body }));
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  });

  const server = mcpServer({ name: "new", url: http.url });
  const { results } = await runCalls(mcpClients(), server, [["mcp__new__where", { region: "eu" }]]);
  expect(results).toEqual([ok("In eu")]);
  expect(http.requests.at(-1).headers["mcp-param-region"]).toBe("eu");
});
