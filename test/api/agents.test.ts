import { LLMock } from "@copilotkit/aimock";
import { sample } from "@faregate/core/adapters/secondary/llm/offline/sample";
import { Run } from "@faregate/metadata";
import { agents } from "faregate";
import { describe, expect, it, onTestFinished } from "vitest";
import { dialects, fakeModels } from "../../packages/core/test/support/fake-provider.ts";
import { gate, testStack, turns } from "../support/stack.ts";

const bySchema = ({ outputSchema }) => ({
  text: outputSchema ? JSON.stringify(sample(outputSchema)) : "Done.",
});

const definitionOf = (name) => agents.find((agent) => agent.name === name).definition;

const writeNote = { name: "write_file", arguments: { path: "note.md", content: "Grüße" } };

describe.each(dialects)("on the strict fake, speaking %s", (dialect) => {
  it("answers 202 with the credit held, and completes in the worker", async () => {
    const model = gate();
    const script = async () =>
      model.opened.then(() => ({ text: "Hello.", usage: { input: 12, output: 3 } }));
    const { user } = await testStack({ dialect, script });

    const { status, headers, body } = await user.post("/assistant", { prompt: "Hi" });
    expect(status).toBe(202);
    expect(headers.get("location")).toBe(`/agent/${body.id}`);
    expect(Run.parse(body)).toMatchObject({ status: "pending", credits: { held: 1, charged: 0 } });
    expect(await user.credits()).toEqual({ available: 9, held: 1 });

    model.open();
    expect(Run.parse(await user.wait(body.id))).toMatchObject({
      status: "completed",
      stop_reason: "end_turn",
      title: "Hi",
      input: { prompt: "Hi" },
      output: "Hello.",
      content: "Hello.",
      model: `${dialect}:${fakeModels[dialect]}`,
      usage: { input_tokens: 12, output_tokens: 3 },
      credits: { held: 0, charged: 1 },
    });
    expect(await user.credits()).toEqual({ available: 9, held: 0 });
  });

  it("makes a tool round trip, with its thinking sent back", async () => {
    const script = turns(
      { thinking: "", calls: [writeNote] },
      { thinking: "Check it.", calls: [{ name: "read_file", arguments: { path: "note.md" } }] },
      ({ messages }) => ({ text: `It says ${messages.at(-1).text}` }),
    );
    const { user } = await testStack({ dialect, script });
    const run = await user.run("/assistant", { prompt: "Save a note" });

    expect(run.output).toContain("Grüße");
    const items = (await user.items(run.id)).filter(({ type }) => type !== "reasoning");
    expect(items).toMatchObject([
      { type: "message", role: "user", content: "Save a note" },
      { type: "tool_call", ...writeNote },
      {
        type: "tool_result",
        call_id: items[1].call_id,
        is_error: false,
        duration_ms: expect.any(Number),
      },
      { type: "tool_call", name: "read_file" },
      { type: "tool_result", is_error: false },
      { type: "message", role: "assistant", content: run.output, usage: { input_tokens: 100 } },
    ]);
    expect((await user.get(`/v1/runs/${run.id}/files/note.md`)).body.content).toBe("Grüße");
  });

  it.each(["intake", "proposal", "report"])(
    "runs %s to an output that fits its schema",
    async (name) => {
      const { user } = await testStack({ dialect, script: bySchema });
      const { example, output } = definitionOf(name);
      for (const input of [example, { prompt: "Just a prompt.", context: "And context." }]) {
        const run = await user.run(`/${name}`, input);
        expect(run).toMatchObject({ status: "completed", error: null, credits: { charged: 1 } });
        expect(output.safeParse(run.output).error).toBeUndefined();
        expect(run.content).toMatch(/^# /);
      }
    },
  );

  it("fails and refunds when the provider keeps failing, and shows no secret", async () => {
    const { user, provider, logs } = await testStack({ dialect });
    provider.script = () => ({ status: 500, message: `Down for key ${provider.apiKey}` });
    const run = await user.run("/assistant", { prompt: "A private question" });

    expect(run).toMatchObject({
      status: "failed",
      stop_reason: "error",
      credits: { held: 0, charged: 0 },
    });
    expect(run.error.type).toBe("provider_error");
    expect(run.error.message).not.toContain("Down for key");
    const { detail } = logs.find(({ event }) => event === "provider_fault");
    expect(detail).toMatch(/500.*Down for key.*4 tries/s);
    expect(provider.requests).toHaveLength(4);
    expect(await user.credits()).toEqual({ available: 10, held: 0 });
    expect(JSON.stringify(run)).not.toContain(provider.apiKey);
    for (const secret of [provider.apiKey, user.key, "private question"]) {
      expect(JSON.stringify(logs)).not.toContain(secret);
    }
  });

  it("does not retry a permanent error", async () => {
    const { user, provider } = await testStack({
      dialect,
      script: () => ({ status: 400, message: "Bad." }),
    });
    expect((await user.run("/assistant", { prompt: "Hi" })).status).toBe("failed");
    expect(provider.requests).toHaveLength(1);
  });

  it("retries a stream that just stops, and never takes it for an answer", async () => {
    const replies = [{ text: "Half an ans", cut: true }, { text: "A whole answer." }];
    const { user } = await testStack({ dialect, script: () => replies.shift() });
    expect(await user.run("/assistant", { prompt: "Hi" })).toMatchObject({
      content: "A whole answer.",
    });
  });

  it("marks usage as estimated when the provider reports none", async () => {
    const { user } = await testStack({
      dialect,
      script: () => ({ text: "Four words of text.", usage: null }),
    });
    const { usage } = await user.run("/assistant", { prompt: "Hi" });
    // 19 bytes, at 2.5 a token for Claude and 4 for the others.
    const output_tokens = dialect === "anthropic" ? 8 : 5;
    expect(usage).toMatchObject({ output_tokens, estimated: true });
    expect(usage.input_tokens).toBeGreaterThan(0);
  });
});

describe.each(dialects)("on aimock, speaking %s", (dialect) => {
  async function onAimock() {
    const mock = new LLMock({ host: "127.0.0.1", port: 0 });
    const url = await mock.start();
    onTestFinished(() => mock.stop());
    const env = {
      [`${dialect.toUpperCase()}_BASE_URL`]: dialect === "anthropic" ? url : `${url}/v1`,
    };
    return { mock, ...(await testStack({ dialect, env })) };
  }

  it("makes a tool round trip", async () => {
    const { mock, user } = await onAimock();
    mock.on({ hasToolResult: true }, { content: "Saved." });
    mock.onMessage("Save", {
      toolCalls: [{ ...writeNote, arguments: JSON.stringify(writeNote.arguments) }],
    });
    const run = await user.run("/assistant", { prompt: "Save a note" });
    expect(run).toMatchObject({ status: "completed", output: "Saved." });
    expect((await user.get(`/v1/runs/${run.id}/files/note.md`)).body.content).toBe("Grüße");
  });

  it("runs every other agent", async () => {
    const { mock, user } = await onAimock();
    for (const name of [
      "intake",
      "proposal",
      "report",
      ...(dialect === "compatible" ? [] : ["research"]),
    ]) {
      const { answer } = definitionOf(name);
      const content = answer
        ? JSON.stringify(sample(answer.toJSONSchema()))
        : "# A title\n\nAn answer.";
      mock.onMessage(`for ${name}`, { content });
      expect(await user.run(`/${name}`, { prompt: `A task for ${name}` })).toMatchObject({
        status: "completed",
      });
    }
  });
});

describe("research", () => {
  it.each(["anthropic", "openai"])("cites what the search on %s found", async (dialect) => {
    const citations = [{ url: "https://example.com/a", title: "A source" }];
    const { user, provider } = await testStack({
      dialect,
      script: () => ({ text: "# Rates\n\nThey rose.", citations }),
    });
    const run = await user.run("/research", { prompt: "What happened to rates?" });
    expect(provider.requests[0].webSearch).toBe(true);
    expect(run.output).toMatchObject({ title: "Rates", citations });
    expect(run.usage.web_searches).toBe(1);
  });

  it("refuses on a model with no search, and charges nothing", async () => {
    const { user, provider } = await testStack({ dialect: "compatible" });
    const run = await user.run("/research", { prompt: "What happened to rates?" });
    expect(run).toMatchObject({ status: "failed", credits: { charged: 0 } });
    expect(run.error.message).toContain("needs hosted web search");
    expect(provider.requests).toEqual([]);
  });
});

it("runs every agent on offline, which says what it is and cites nothing", async () => {
  const { user, provider } = await testStack({ env: { FAREGATE_MODEL: "offline" } });
  for (const { name, definition } of agents) {
    const run = await user.run(`/${name}`, definition.example);
    expect(run).toMatchObject({ status: "completed", model: "offline" });
    expect(run.content).toContain("not a language model");
    if (name === "research") expect(run.output.citations).toEqual([]);
  }
  expect(provider.requests).toEqual([]);
});

it("takes a text/plain body as the prompt", async () => {
  const { user } = await testStack();
  const run = await user.run("/assistant", "Grüße, {not json", { "content-type": "text/plain" });
  expect(run.input).toEqual({ prompt: "Grüße, {not json" });
});

it("reads a UTF-16 CSV body, and computes the table in code", async () => {
  const { user } = await testStack({ script: bySchema });
  const csv = Buffer.from(
    "\uFEFFMetric;Previous;Current\r\nUmsatz;1.000,50 €;1.200,60 €\r\n",
    "utf16le",
  );
  const run = await user.run("/report", csv, { "content-type": "text/csv" });
  expect(run.output.metrics).toMatchObject([{ name: "Umsatz", change: 200.1, change_percent: 20 }]);
});

it("hands off from the assistant to a specialist, for one charge", async () => {
  const script = (request) =>
    request.outputSchema
      ? bySchema(request)
      : { calls: [{ name: "transfer_to_intake", arguments: {} }] };
  const { user } = await testStack({ script });
  const run = await user.run("/assistant", { prompt: "Score this lead" });
  expect(run).toMatchObject({
    stop_reason: "handoff",
    agent: "assistant",
    last_agent: "intake",
    credits: { charged: 1 },
  });
  expect(run.output.score).toEqual(expect.any(Number));
  expect(await user.items(run.id)).toContainEqual(
    expect.objectContaining({ type: "handoff", to: "intake" }),
  );
});

it("shows the text so far while a run is running", async () => {
  const { user } = await testStack({ script: () => ({ text: ["So ", "far"], hang: true }) });
  const { body } = await user.post("/assistant", { prompt: "Hi" });
  await expect
    .poll(async () => (await user.get(`/agent/${body.id}`)).body)
    .toMatchObject({ status: "running", content: "So far" });
});
