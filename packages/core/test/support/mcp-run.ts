import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createMcpClients } from "../../src/adapters/secondary/mcp/clients.ts";
import { Agent } from "../../src/engine/agent.ts";
import { createRunner } from "../../src/engine/runner.ts";
import { scriptedModel } from "./scripted-model.ts";

export function mcpClients(options = {}) {
  const mcp = createMcpClients({ env: {}, stderr: "ignore", ...options });
  onTestFinished(() => mcp.shutdown());
  return mcp;
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "faregate-mcp-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A run whose model makes each `[name, arguments]` call in a turn of its own, then answers. */
export async function runCalls(mcp, server, calls = [], options = {}) {
  const results = [];
  const turns = calls.map(([name, args]) => ({ calls: [{ name, arguments: args }] }));
  const model = scriptedModel([...turns, "Done"]);
  const hooks = { onToolEnd: ({ result, isError }) => void results.push({ result, isError }) };
  const agent = new Agent({ name: "caller", tools: [server], maxTurns: turns.length + 1 });
  const run = await createRunner({ model, mcp, hooks }).run(agent, "Go", options);
  return { run, results, shown: model.requests[0]?.tools };
}

export const ok = (result) => ({ result, isError: false });
export const failed = (result) => ({ result, isError: true });
