import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join, relative } from "node:path";
import { type Bench, PEERS } from "../bench.ts";
import { compile } from "../processes/compile.ts";
import { launch } from "../processes/launch.ts";
import { jsonClient } from "./json-client.ts";
import { AT_ONCE, POLL_MS, pollEvery } from "./load.ts";
import type { Server } from "./server.ts";

interface Thread {
  status: string;
  values?: { messages?: { content: string }[] };
}

/** `langgraphjs dev`, with no browser, no file watcher and no log of each request. */
export async function startLangGraph(bench: Bench): Promise<Server> {
  const cwd = mkdtempSync(join(bench.scratch, "langgraph-"));
  const graph = relative(cwd, await compile("peers/agents/langgraph.ts"));
  const config = { graphs: { orders: `${graph}:graph` } };
  writeFileSync(join(cwd, "langgraph.json"), JSON.stringify(config));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const command = [
    join(PEERS, "node_modules/.bin/langgraphjs"),
    ...["dev", "--host", "127.0.0.1", "--port", String(port), "--no-browser", "--no-reload"],
    ...["--n-jobs-per-worker", String(AT_ONCE), "--studio-url", url],
  ];
  const { pid, stop } = await launch(bench, command, {
    ready: /Welcome to/,
    env: { LOG_LEVEL: "warn" },
    cwd,
  });
  const call = jsonClient(url);
  // With its log off, it does not say when it listens.
  await pollEvery(POLL_MS, () => call("/ok").then(String, () => undefined));
  return {
    pid,
    // One request starts the thread and its run, and one gives both its status and its answer.
    async begin(content): ReturnType<Server["begin"]> {
      const thread = `/threads/${randomUUID()}`;
      await call(`${thread}/runs`, {
        assistant_id: "orders",
        input: { messages: [{ role: "user", content }] },
        stream_mode: ["messages-tuple"],
        if_not_exists: "create",
      });
      return async () => {
        const { status, values } = await call<Thread>(thread);
        if (status === "error") throw new Error("A run of LangGraph's failed.");
        return status === "idle" ? values?.messages?.at(-1)?.content : undefined;
      };
    },
    stop,
  };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
