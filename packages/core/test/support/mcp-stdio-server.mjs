// An MCP server that misbehaves on request. It appends its process id to the file named first.
import { spawn } from "node:child_process";
import { appendFileSync } from "node:fs";
import { createInterface } from "node:readline";

const [pidFile, ...quirks] = process.argv.slice(2);

if (quirks.includes("stubborn")) {
  process.on("SIGTERM", () => {});
  setTimeout(() => {}, 120_000);
}
if (quirks.includes("parent")) {
  spawn(process.execPath, [process.argv[1], pidFile, "stubborn", "mute"], {
    stdio: ["ignore", "inherit", "ignore"],
  }).unref();
}
appendFileSync(pidFile, `${process.pid}\n`);
if (quirks.includes("noisy")) console.log('Starting\n{"level":"info"}');

const send = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));
const say = (id, text) => send({ id, result: { content: [{ type: "text", text }] } });

const tools = {
  pid: (id) => say(id, String(process.pid)),
  setup: (id) => say(id, JSON.stringify({ env: process.env, quirks })),
  die: () => process.exit(1),
  hang: () => {},
  flood: (id) => say(id, "x".repeat(11 * 1024 * 1024)),
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (quirks.includes("mute")) continue;
  if (method === "initialize") {
    const serverInfo = { name: "by-hand", version: "1" };
    const { protocolVersion } = params;
    send({ id, result: { protocolVersion, capabilities: { tools: {} }, serverInfo } });
  } else if (method === "tools/list") {
    const inputSchema = { type: "object" };
    send({ id, result: { tools: Object.keys(tools).map((name) => ({ name, inputSchema })) } });
  } else if (method === "tools/call") tools[params.name](id);
}
