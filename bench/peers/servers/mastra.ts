// Mastra's durable agent on a LibSQL file, behind the least HTTP that can start and poll a run.
// A poll is answered from memory, which is cheaper than the read that the other stacks do.
import { serve } from "@hono/node-server";
import { Mastra } from "@mastra/core";
import { createDurableAgent } from "@mastra/core/agent/durable";
import { LibSQLStore } from "@mastra/libsql";
import { Hono } from "hono";
import { MAX_TURNS } from "../../workload.ts";
import { agent } from "../agents/mastra.ts";

const durable = createDurableAgent({ agent, maxSteps: MAX_TURNS });
new Mastra({
  agents: { durable },
  storage: new LibSQLStore({ id: "bench", url: "file:mastra.db" }),
  logger: false,
  // Only with this does it store the steps of a running agent, and so outlive a crash.
  ...(process.argv.includes("--recovery") && { recovery: { durableAgents: "auto" } }),
});

const answers = new Map<string, string>();
const app = new Hono()
  .post("/runs", async (context) => {
    const { prompt } = await context.req.json<{ prompt: string }>();
    const { output, runId, cleanup } = await durable.stream(prompt);
    output.text.then((text) => answers.set(runId, text)).finally(cleanup);
    return context.json({ id: runId }, 202);
  })
  .get("/runs/:id", (context) => {
    const id = context.req.param("id");
    const answer = answers.get(id);
    answers.delete(id);
    return context.json({ answer });
  });

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => {
  console.log(`listening on http://127.0.0.1:${port}`);
});
