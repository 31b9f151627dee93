import { EMBEDDED_TABLE } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { openTable } from "@faregate/core/adapters/secondary/dynamodb/table/sdk-table";
import { dynamoRepositories } from "@faregate/core/app/repositories";
import { defineConfig } from "@faregate/core/domain/config";
import { Agent } from "@faregate/core/engine/agent";
import { ModelError } from "@faregate/core/engine/model/model-error";
import { noUsage } from "@faregate/core/engine/model/usage";
import { tool } from "@faregate/core/engine/tool";
import * as z from "zod";
import { clientFor, instantRetries } from "../support/table.ts";

/**
 * The real use cases and adapters, as one process has them. All that it does to the outside goes
 * through `outside`, where a test can watch it, delay it or fail it:
 * `answer` (the table), `wake` (the queue), `effect` (a model call or a tool) and `now`.
 */
export function portsOf(outside, runs = {}) {
  const client = clientFor(outside.answer, { retryStrategy: instantRetries });
  const model = modelOf(outside.effect);
  return {
    ...dynamoRepositories(openTable(client, EMBEDDED_TABLE)),
    config: defineConfig({
      agents: agentsOf(outside.effect),
      models: { [model.id]: RATES },
      costs: { [model.id]: COSTS },
      ...LIMITS,
      runs,
    }),
    defaultModel: model.id,
    models: async () => model,
    allowLoopback: true,
    async webhookSender({ id }) {
      await outside.effect({ step: `webhook ${id}` });
      return { status: 200, error: null };
    },
    wakeUps: { send: ({ id }) => outside.wake(id) },
    log: { info() {}, error() {} },
    now: outside.now,
  };
}

/** What `effect` gives for a model call that the provider refuses as overloaded. */
export const BUSY = "busy";

/** Each model call costs a metered run one credit. */
const RATES = { input: 0, output: 1000 };
/** And it costs the operator a cent. */
const COSTS = { input: 0, output: 10 };
/** High enough to refuse nothing, so that every counter is written. */
const LIMITS = {
  spending: { perCreditUsd: 5, unpaidPerDayUsd: 1000, stagePerDayUsd: 1000 },
  quotas: { funded: { storedBytes: 1e9, sessions: 100 } },
};
const USAGE = { ...noUsage, inputTokens: 10, outputTokens: 1000 };

/** The calls of each turn, by the agent's instructions. After the last, the model answers. */
const SCRIPTS = {
  quick: [],
  single: [["count"]],
  three: [["count"], ["look_up"], ["write"]],
  parallel: [["count", "count", "bulky"]],
  triage: [["remember", "transfer_to_expert"]],
  expert: [["helper", "look_up"]],
  helper: [["pay", "count"]],
};

const ARGUMENTS = { helper: { prompt: "Help" }, remember: { key: "topic", value: "refunds" } };

function modelOf(effect) {
  return {
    id: "test:steps",
    searches: false,
    contextTokens: 1e6,
    signsPrefix: false,
    async generate({ system, messages }, { signal }) {
      const [agent] = system.split("\n");
      const task = messages.findLastIndex(({ role }) => role === "user");
      const own = ({ parts }) => parts?.[0].text.startsWith(`model ${agent} `);
      const turn = messages.slice(task).filter(own).length;
      const step = `model ${agent} ${task}.${turn}`;
      if ((await effect({ step, messages }, signal)) === BUSY)
        throw new ModelError("transient", "Overloaded", { busy: true });
      const calls = (SCRIPTS[agent][turn] ?? []).map((name, index) => ({
        type: "tool_call",
        id: `${agent}_${task}_${turn}_${index}`,
        name,
        arguments: JSON.stringify(ARGUMENTS[name] ?? {}),
      }));
      return { parts: [{ type: "text", text: step }, ...calls], stop: "end", usage: USAGE };
    },
  };
}

function agentsOf(effect) {
  const watched = (name, more, result = () => "ok") =>
    tool({
      name,
      description: name,
      parameters: NOTHING,
      ...more,
      async execute(_, context) {
        await effect({ step: `tool ${context.callId}`, once: !more.idempotent }, context.signal);
        return result(context);
      },
    });
  const tools = [
    watched("count", {}),
    watched("look_up", { idempotent: true }),
    watched("write", { idempotent: true }, ({ workspace }) => workspace.write("a.md", "text")),
    watched("bulky", { idempotent: true }, () => "x".repeat(500_000)),
    watched("pay", { needsApproval: true }),
  ];
  const agent = (name, more = {}) =>
    new Agent({ name, instructions: name, tools, price: 2, ...more });
  const helper = agent("helper");
  const polite = { name: "polite", check: () => undefined };
  const expert = agent("expert", {
    tools: [...tools, helper.asTool()],
    outputGuardrails: [polite],
  });
  const flow = agent("flow", {
    async steps(input, { step, runAgent, signal }) {
      await step("first", (id) => effect({ step: `step ${id}` }, signal));
      const outputs = ["a", "b"].map((key) =>
        runAgent(agent(key === "a" ? "single" : "quick"), input),
      );
      return (await Promise.all(outputs)).join();
    },
  });
  return [
    agent("quick"),
    agent("single"),
    agent("free", { instructions: "single", price: 0 }),
    agent("three"),
    agent("parallel", { price: { metered: true, maxCredits: 5 } }),
    agent("triage", { handoffs: [expert], memory: true, inputGuardrails: [polite] }),
    helper,
    flow,
  ];
}

const NOTHING = z.object({});

/** The names, as `effect` got them, of the steps that these journal entries finish. */
export function finishedSteps(runId, entries) {
  return entries.flatMap((entry) => {
    if (entry.type === "reply") return entry.parts[0].text;
    if (entry.type === "tool_result") return `tool ${runId}:${entry.callId}`;
    return entry.type === "step" ? `step ${runId}:${entry.scope}/${entry.key}` : [];
  });
}
