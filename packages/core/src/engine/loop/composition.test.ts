import { describe, expect, it } from "vitest";
import * as z from "zod";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { GuardrailError } from "../../shared/errors.ts";
import { Agent } from "../agent.ts";
import { agentGuardrail } from "../guardrail.ts";
import { createRunner } from "../runner.ts";
import { tool } from "../tool.ts";

const runner = createRunner();
const agent = (name, script, more = {}) =>
  new Agent({ name, model: scriptedModel(script), ...more });
const requestsOf = ({ definition }) => definition.model.requests;
const call = (name, args = {}) => ({ calls: [{ name, arguments: args }] });
const action = (name, execute, more = {}) =>
  tool({ name, description: name, parameters: z.looseObject({}), execute, ...more });

it("clones with overrides, and leaves the original", async () => {
  const original = agent("writer", ({ system }) => system, { instructions: "Formal", maxTurns: 3 });
  const copy = original.clone({ name: "casual", instructions: "Casual" });
  expect([copy.name, copy.maxTurns, (await runner.run(copy, "Hi")).output]).toEqual([
    "casual",
    3,
    "Casual",
  ]);
  expect((await runner.run(original, "Hi")).output).toBe("Formal");
});

describe("an agent as a tool", () => {
  it("has its own context, shows the parent only its output, and rolls its usage up", async () => {
    const child = agent("child", [{ text: "Private working.", ...call("look") }, "The answer."], {
      tools: [action("look", () => "found")],
    });
    const parent = agent("parent", [call("child", { prompt: "Sub-task" }), "Done."], {
      tools: [child.asTool()],
    });
    const result = await runner.run(parent, "Main task");

    expect(requestsOf(child)[0].messages).toEqual([{ role: "user", text: "Sub-task" }]);
    expect(requestsOf(parent)[1].messages.at(-1).text).toBe("The answer.");
    expect(JSON.stringify([requestsOf(parent), result.items])).not.toContain("Private");
    expect(result.usage).toMatchObject({ inputTokens: 400, outputTokens: 40 });
  });

  it("runs in parallel with its siblings", async () => {
    const waiting = [];
    const together = ({ messages }) =>
      new Promise((resolve) => {
        if (waiting.push(() => resolve(`Re ${messages[0].text}`)) === 3)
          for (const go of waiting) go();
      });
    const calls = ["a", "b", "c"].map((prompt) => ({ name: "child", arguments: { prompt } }));
    const parent = agent("parent", [{ calls }, "Done."], {
      tools: [agent("child", together).asTool()],
    });
    await runner.run(parent, "Go");
    expect(
      requestsOf(parent)[1]
        .messages.slice(2)
        .map(({ text }) => text),
    ).toEqual(["Re a", "Re b", "Re c"]);
  });

  it("is capped in depth", async () => {
    const script = ({ messages }) => (messages.length === 1 ? call("again") : messages.at(-1).text);
    const endless = agent("endless", script, {
      tools: [action("again", (_, { runAgent }) => runAgent(endless, { prompt: "Deeper" }))],
    });
    expect((await runner.run(endless, "Go")).output).toContain("nested 4 deep");
  });
});

describe("handoffs", () => {
  it("goes on with the target, and names it", async () => {
    const billing = agent("billing", [{ json: { refund: 5 } }], {
      instructions: "Billing",
      output: z.object({ refund: z.number() }),
    });
    const other = agent("other", []);
    const calls = [{ name: "transfer_to_billing" }, { name: "transfer_to_other" }];
    const result = await runner.run(
      agent("triage", [{ calls }], { handoffs: [billing, other] }),
      "Refund me",
    );

    expect(result).toMatchObject({
      stopReason: "handoff",
      lastAgent: "billing",
      output: { refund: 5 },
    });
    expect(requestsOf(billing)[0]).toMatchObject({
      system: "Billing",
      messages: [
        { text: "Refund me" },
        { role: "assistant" },
        { isError: false },
        { isError: true },
      ],
    });
  });

  it("ends a cycle at the maximum turns", async () => {
    const ping = agent("ping", () => call("transfer_to_pong"), {
      maxTurns: 2,
      handoffs: () => [pong],
    });
    const pong = agent("pong", () => call("transfer_to_ping"), { handoffs: [ping] });
    expect((await runner.run(ping, "Go")).stopReason).toBe("max_turns_reached");
    expect(requestsOf(ping)).toHaveLength(2);
  });

  it("tells the model when the target cannot take the input", async () => {
    const strict = agent("strict", [], { input: z.object({ order: z.number() }) });
    const first = agent(
      "first",
      [call("transfer_to_strict"), ({ messages }) => messages.at(-1).text],
      { handoffs: [strict] },
    );
    expect(await runner.run(first, "Go")).toMatchObject({
      lastAgent: "first",
      output: "order: Required.",
    });
  });
});

describe("approvals", () => {
  it("runs each of two calls once when they are approved one at a time", async () => {
    const ran = [];
    const pay = action("pay", ({ amount }) => ran.push(amount), {
      needsApproval: ({ amount }) => amount > 10,
    });
    const calls = [100, 5, 200, 300].map((amount) => ({
      id: `c${amount}`,
      name: "pay",
      arguments: { amount },
    }));
    const payer = agent("payer", [{ calls }, "Paid."], { tools: [pay] });

    let result = await runner.run(payer, "Pay");
    expect(result.pending.map(({ callId }) => callId)).toEqual(["c100", "c200", "c300"]);
    result = await result.resume({ c200: { approve: true } });
    expect([result.status, ran]).toEqual(["requires_action", [5, 200]]);
    result = await result.resume({
      c100: { approve: true },
      c300: { approve: false, reason: "Too much." },
    });

    expect([result.output, ran]).toEqual(["Paid.", [5, 200, 100]]);
    expect(requestsOf(payer)[1].messages.at(-1)).toMatchObject({
      isError: true,
      text: expect.stringContaining("Too much."),
    });
  });

  it("pauses code of several steps, even code that catches everything, and replays no step", async () => {
    let lookups = 0;
    const sender = agent("sender", [call("send"), "Sent."], {
      tools: [action("send", () => "ok", { needsApproval: true })],
    });
    const flow = new Agent({
      name: "flow",
      async steps({ prompt }, { step, runAgent }) {
        const customer = await step("look-up", () => ({ number: ++lookups }));
        return `${customer.number}: ${await runAgent(sender, { prompt }).catch(() => "swallowed")}`;
      },
    });
    const paused = await runner.run(flow, "Go");
    expect(paused.pending).toMatchObject([{ name: "send" }]);
    const done = await paused.resume({ [paused.pending[0].callId]: { approve: true } });
    expect(done).toMatchObject({ output: "1: Sent.", content: "1: Sent." });
    await expect(paused.resume({})).rejects.toThrow("resumed already");
  });
});

describe("guardrails", () => {
  const noSecret = {
    name: "no-secret",
    check: (text) => (text.includes("SECRET") ? "It names a secret." : undefined),
  };
  const guarded = { outputGuardrails: [noSecret] };

  it("blocks input before any model call", async () => {
    const result = await runner.run(agent("a", [], { inputGuardrails: [noSecret] }), {
      prompt: "Hi",
      context: "SECRET",
    });
    expect(result.stopReason).toBe("guardrail_blocked");
    expect(result.error).toBeInstanceOf(GuardrailError);
    expect(result.error).toMatchObject({
      stage: "input",
      guardrail: "no-secret",
      reason: "It names a secret.",
    });
  });

  it("may be an agent, whose usage counts", async () => {
    const judge = agent("judge", [{ json: { safe: false } }], {
      output: z.object({ safe: z.boolean() }),
    });
    const outputGuardrails = [agentGuardrail(judge, ({ safe }) => (safe ? undefined : "Unsafe."))];
    const result = await runner.run(agent("a", ["An answer."], { outputGuardrails }), "Hi");
    expect(requestsOf(judge)[0].messages[0].text).toBe("An answer.");
    expect(result).toMatchObject({
      error: { reason: "Unsafe." },
      content: "",
      usage: { inputTokens: 200 },
    });
  });

  it("shows the answer once it has passed", async () => {
    const result = await runner.run(agent("a", ["Fine."], guarded), "Hi");
    expect(result.items).toMatchObject([
      { role: "user" },
      { type: "guardrail", passed: true },
      { role: "assistant", content: "Fine." },
    ]);
  });

  const echo = action("echo", (args) => args);
  const write = action("write", ({ text }, { workspace }) => workspace.write("a.md", text));
  const boom = ({ text }) => {
    throw new Error(text);
  };
  const text = z.object({ text: z.string() });
  it.each([
    ["the answer", ["SECRET"], {}],
    ["text before a tool call", [{ text: "SECRET", ...call("echo") }, "Fine."], { tools: [echo] }],
    ["a call's arguments and result", [call("echo", { a: "SECRET" }), "Fine."], { tools: [echo] }],
    ["a tool's name", [call("SECRET"), "Fine."], {}],
    ["a file", [call("write", { text: "SECRET" }), "Fine."], { tools: [write] }],
    [
      "a sub-agent's file",
      [call("child", { prompt: "x" }), "Fine."],
      {
        tools: [
          agent("child", [call("write", { text: "SECRET" }), "Ok."], { tools: [write] }).asTool(),
        ],
      },
    ],
    [
      "a request for approval",
      [call("echo", '{"a":"\\u0053ECRET"}')],
      { tools: [{ ...echo, needsApproval: true }] },
    ],
    [
      "a note in memory",
      [call("remember", { key: "a", value: "SECRET" }), "Fine."],
      { memory: true },
    ],
    ["partial text", [{ text: "SECRET", ...call("echo") }], { tools: [echo], maxTurns: 1 }],
    ["a refusal", [{ text: "SECRET", stop: "refusal" }], {}],
    ["an invalid answer", () => ({ json: { SECRET: 1 } }), { output: z.strictObject({}) }],
    [
      "output that the Markdown leaves out",
      [{ json: { text: "SECRET" } }],
      { output: text, render: () => "Fine." },
    ],
    [
      "an error of the author's code",
      [{ json: { text: "SECRET" } }],
      { answer: text, finish: boom },
    ],
    [
      "an agent that it hands off to",
      [call("transfer_to_open")],
      { handoffs: [agent("open", ["SECRET"])] },
    ],
    [
      "a guardrail that throws",
      ["SECRET"],
      { outputGuardrails: [{ name: "g", check: (text) => boom({ text }) }] },
    ],
    [
      "a reason that quotes it",
      ["SECRET"],
      { outputGuardrails: [{ name: "g", check: (text) => `Saw ${text}` }] },
    ],
  ])("lets no text out through %s", async (_, script, definition) => {
    const shown = [];
    const memory = () => ({ list: async () => [], set: async (...note) => shown.push(note) });
    const speaker = agent("a", script, { ...guarded, ...definition });
    const result = await runner.run(speaker, "Hi", {
      onText: (delta) => shown.push(delta),
      memory,
    });

    expect(requestsOf(speaker).length).toBeGreaterThan(0);
    const { content, output, items, pending, files, error } = result;
    expect(
      JSON.stringify([shown, content, output, items, pending, [...files], error?.message]),
    ).not.toContain("SECRET");
  });
});
