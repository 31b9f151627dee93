// A user's program, as 0.1.0 compiled and ran it. exports.txt holds the members of every type; this
// holds what a list cannot: inference, narrowing, inheritance and behaviour.
import assert from "node:assert/strict";
import {
  Agent,
  agentGuardrail,
  agents,
  defineConfig,
  GuardrailError,
  InputError,
  type Model,
  ModelError,
  openSessions,
  promptInput,
  RunError,
  Runner,
  tool,
} from "faregate";
import { ApiError, applyDelta, Faregate } from "faregate/client";
import * as z from "zod";

const usage = {
  inputTokens: 1,
  outputTokens: 1,
  cacheReadTokens: 0,
  cacheWriteTokens: 0,
  searches: 0,
};

/** Calls the first tool once, if there is one, and then answers. */
const model: Model = {
  id: "own:model",
  searches: false,
  contextTokens: 100_000,
  signsPrefix: false,
  async generate({ messages, tools }, listener) {
    const name = tools[0]?.name;
    if (name && messages.at(-1)?.role === "user") {
      const id = `call_${messages.length}`;
      return {
        parts: [{ type: "tool_call", id, name, arguments: '{"amount":5}' }],
        stop: "tool_calls",
        usage,
      };
    }
    listener.onText('{"total":5}');
    return { parts: [{ type: "text", text: '{"total":5}' }], stop: "end", usage };
  },
};

const paid: number[] = [];
const cashier = new Agent({
  name: "cashier",
  model,
  price: 2,
  instructions: ({ plan }) => `The plan is ${plan}.`,
  input: z.object({ item: z.string() }),
  prompt: ({ item }) => `Buy ${item.trim()}`,
  answer: z.object({ total: z.number() }),
  output: z.object({ receipt: z.string() }),
  finish: ({ total }, { input }) => ({ receipt: `${input.item}: ${total.toFixed(2)}` }),
  render: ({ receipt }) => `# ${receipt}`,
  tools: [
    tool({
      name: "pay",
      description: "Pays",
      parameters: z.object({ amount: z.number() }),
      needsApproval: ({ amount }) => amount > 1,
      execute: ({ amount }, { workspace }) => workspace.write("paid.txt", `${paid.push(amount)}`),
    }),
  ],
});
const judge = new Agent({ name: "judge", model, output: z.object({ total: z.number() }) });
const doubler = new Agent({
  name: "doubler",
  input: promptInput,
  output: z.number(),
  async steps({ prompt }, flow): Promise<number> {
    const { total } = await flow.runAgent(judge, { prompt });
    return flow.step("double", () => total * 2);
  },
});

export const config = defineConfig({ agents: [...agents, cashier], limits: { openRuns: 5 } });

async function runInProcess(): Promise<void> {
  const asked = await Runner.run(cashier, { item: "Tea" });
  assert(asked.status === "requires_action" && asked.pending[0]);
  const done = await asked.resume({ [asked.pending[0].callId]: { approve: true } });
  assert(done.stopReason === "end_turn");
  assert.equal(done.output.receipt, "Tea: 5.00");
  assert.equal(done.files.get("paid.txt"), "1");
  // @ts-expect-error: the output's type follows the agent's schema.
  assert.equal(done.output.total, undefined);

  const store = await openSessions();
  const session = await store.create(doubler);
  const doubled = await Runner.run(doubler, "Go", { session, model });
  assert(doubled.stopReason === "end_turn" && doubled.output.toFixed() === "10");
  assert.notEqual((await session.fork()).id, session.id);
  await store.close();

  const guardrail = agentGuardrail(judge, ({ total }) => (total > 1 ? "Too much." : null));
  const blocked = await Runner.run(judge.clone({ inputGuardrails: [guardrail] }), "Go");
  assert(blocked.status === "failed" && blocked.error instanceof GuardrailError);
  assert(blocked.error instanceof RunError && blocked.error.message.includes("Too much."));
  await assert.rejects(Runner.run(cashier, { item: 1 }), InputError);
  assert(ModelError.prototype instanceof Error);
  await Runner.close();
}

async function runOverHttp(baseUrl: string, adminKey: string): Promise<void> {
  const { admin } = new Faregate({ baseUrl, apiKey: adminKey });
  const { api_key: apiKey } = await admin.createAccount({ name: "Ada", credits: 3 });
  const client = new Faregate({ baseUrl, apiKey });

  const run = await client.run<{ receipt: string }>(
    "cashier",
    { item: "Jam" },
    { approve: ({ name }) => name === "pay" },
  );
  assert(run.status === "completed");
  assert.equal(run.output.receipt, "Jam: 5.00");
  assert.equal((await client.account.get()).credits.available, 1);

  let last = "";
  for await (const message of client.runs.stream(run.id)) {
    if (message.event === "delta") last = applyDelta(last, message.data);
    if (message.event === "done") last = message.data.content;
  }
  assert.equal(last, "# Jam: 5.00");
  assert.equal((await client.runs.list()).data[0]?.id, run.id);
  for await (const listed of client.runs.list()) assert.equal(listed.credits.charged, 2);

  const refusal = await client.run("cashier", { item: "Jam" }).catch((error: unknown) => error);
  assert(refusal instanceof ApiError && refusal instanceof Error);
  assert.deepEqual(
    [refusal.status, refusal.type, refusal.code],
    [402, "billing_error", "insufficient_credits"],
  );
}

export async function main(baseUrl: string, adminKey: string): Promise<void> {
  await runInProcess();
  await runOverHttp(baseUrl, adminKey);
}
