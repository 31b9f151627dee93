// biome-ignore-all lint/suspicious/noTemplateCurlyInString: `${env:VAR}` is the syntax under test
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import {
  failed,
  mcpClients,
  ok,
  runCalls,
  temporaryFolder,
} from "../../../../test/support/mcp-run.ts";
import { mcpServer } from "../../../engine/mcp/server.ts";

const script = fileURLToPath(
  new URL("../../../../test/support/mcp-stdio-server.mjs", import.meta.url),
);
const PID = ["mcp__s__pid"];

function fixture(quirks = [], options = {}) {
  const file = join(temporaryFolder(), "pids");
  writeFileSync(file, "");
  const pids = () => readFileSync(file, "utf8").split("\n").filter(Boolean);
  const args = [script, file, ...quirks];
  const server = mcpServer({ name: "s", command: process.execPath, args, ...options });
  return { server, pids, running: () => pids().filter(isRunning) };
}

function isRunning(pid) {
  try {
    return process.kill(Number(pid), 0);
  } catch {
    return false;
  }
}

test("each run has a process of its own, which is gone when the run ends", async () => {
  const { server, pids, running } = fixture(["noisy"]);
  const mcp = mcpClients();
  const first = await runCalls(mcp, server, [PID]);
  const second = await runCalls(mcp, server, [PID]);
  expect([...first.results, ...second.results]).toEqual(pids().map(ok));
  expect(running()).toEqual([]);
});

test("a process gets the basics and what was declared, and nothing else", async () => {
  const env = { PATH: "/bin", TOKEN: "$&-${env:OTHER}", MODE: "quick", OTHER: "not for it" };
  const { server } = fixture(["--${env:MODE}"], { env: { KEY: "key ${env:TOKEN}" } });
  const { results } = await runCalls(mcpClients({ env }), server, [["mcp__s__setup"]]);
  const setup = JSON.parse(results[0].result);
  // macOS gives every process this one.
  delete setup.env.__CF_USER_TEXT_ENCODING;
  expect(setup).toEqual({ env: { PATH: "/bin", KEY: "key $&-${env:OTHER}" }, quirks: ["--quick"] });
});

test.each([
  ["dies in mid-call", "die", []],
  ["dies while its child holds the pipe", "die", ["parent"]],
  ["sends too large a message", "flood", []],
])("a server that %s gives an error result, and restarts", async (_, tool, quirks) => {
  const { server, running } = fixture(quirks);
  const { run, results } = await runCalls(mcpClients(), server, [[`mcp__s__${tool}`], PID]);
  expect(run.status).toBe("completed");
  expect(results).toEqual([
    failed(
      'The MCP server "s" closed the connection. Whether the tool had its effect is not known.',
    ),
    ok(expect.any(String)),
  ]);
  await expect.poll(running).toEqual([]);
});

test("a call that never returns ends at its time limit", async () => {
  const { server } = fixture([], { timeoutMs: 50 });
  const { results } = await runCalls(mcpClients(), server, [["mcp__s__hang"]]);
  expect(results).toEqual([failed(expect.stringContaining("did not finish"))]);
});

test("a command that cannot start fails the run without showing the command", async () => {
  const env = { FOLDER: temporaryFolder() };
  const server = mcpServer({ name: "s", command: "${env:FOLDER}/absent" });
  const { run } = await runCalls(mcpClients({ env }), server);
  expect(run.error.message).toBe('The MCP server "s" could not be started (ENOENT).');
});

test("a server that exits at once fails the run without showing its log", async () => {
  const args = ["-e", "console.error('secret'); process.exit(1)"];
  const server = mcpServer({ name: "s", command: process.execPath, args });
  const { run } = await runCalls(mcpClients(), server);
  expect(run.error.message).toBe('The MCP server "s" closed the connection.');
});

test("a server that never greets fails the run and is stopped", async () => {
  const { server, running } = fixture(["mute"]);
  const { run } = await runCalls(mcpClients({ startTimeoutMs: 100 }), server);
  expect(run.error.message).toBe('The MCP server "s" did not answer in time.');
  expect(running()).toEqual([]);
});

test("a run cancelled while its server connects leaves no process", async () => {
  const { server, pids, running } = fixture(["mute"]);
  const controller = new AbortController();
  const pending = runCalls(mcpClients(), server, [], { signal: controller.signal });
  await expect.poll(pids).toHaveLength(1);
  controller.abort();
  expect((await pending).run.status).toBe("cancelled");
  await expect.poll(running).toEqual([]);
});

test("runs that arrive at once share one pooled process, though the first gives up", async () => {
  const { server, pids, running } = fixture([], { lifetime: "pool" });
  const mcp = mcpClients();
  await runCalls(mcp, fixture().server);
  const controller = new AbortController();
  const impatient = server.open({ mcp, signal: controller.signal });
  const runs = Promise.all([1, 2, 3].map(() => runCalls(mcp, server, [PID])));
  setImmediate(() => controller.abort(new Error("Enough")));

  await expect(impatient).rejects.toThrow("Enough");
  for (const { results } of await runs) expect(results).toEqual(pids().map(ok));
  expect(running()).toHaveLength(1);
});

test("a pooled server that died between runs is started again", async () => {
  const { server, pids } = fixture([], { lifetime: "pool" });
  const mcp = mcpClients();
  await runCalls(mcp, server);
  process.kill(Number(pids()[0]), "SIGKILL");
  expect((await runCalls(mcp, server, [PID])).results).toEqual([ok(pids()[1])]);
});

test("shutdown, called twice at once, ends a server that ignores SIGTERM", async () => {
  const { server, pids, running } = fixture(["stubborn", "parent"], { lifetime: "pool" });
  const mcp = mcpClients();
  await runCalls(mcp, server);
  await expect.poll(pids).toHaveLength(2);
  const [{ result: leader }] = (await runCalls(mcp, server, [PID])).results;

  await Promise.race([mcp.shutdown(), mcp.shutdown()]);
  expect(isRunning(leader)).toBe(false);
  // The orphan has been killed, and the system reaps it in its own time.
  await expect.poll(running).toEqual([]);
  expect((await runCalls(mcp, server)).run.error.message).toMatch("has been shut down");
  expect(pids()).toHaveLength(2);
});

test.each(["run", "pool"])("shutdown ends a %s server that is connecting", async (lifetime) => {
  const { server, pids, running } = fixture(["mute"], { lifetime });
  const mcp = mcpClients();
  const pending = runCalls(mcp, server);
  await expect.poll(pids).toHaveLength(1);
  await mcp.shutdown();
  expect(running()).toEqual([]);
  expect((await pending).run.error.message).toMatch("has been shut down");
});
