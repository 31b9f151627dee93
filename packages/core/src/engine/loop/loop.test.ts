import { describe, expect, it } from "vitest";
import * as z from "zod";
import { aborted, scriptedModel } from "../../../test/support/scripted-model.ts";
import { InputError, RunError } from "../../shared/errors.ts";
import { Agent } from "../agent.ts";
import { ModelError } from "../model/model-error.ts";
import { createRunner } from "../runner.ts";
import { tool } from "../tool.ts";

async function run(definition, script, options = {}) {
  const model = scriptedModel(script);
  const agent = new Agent({ name: "test", ...definition });
  const result = await createRunner({ model, retry: { baseDelayMs: 1 } }).run(agent, "Go", options);
  const results = result.items.filter(({ type }) => type === "tool_result");
  return { result, results, requests: model.requests };
}

const simple = (name, execute, more = {}) =>
  tool({ name, description: name, parameters: z.object({}), execute, ...more });
const calling = (...names) => ({ calls: names.map((name) => ({ name })) });

describe("tools", () => {
  it("runs a turn's calls in parallel, and answers in the order of the calls", async () => {
    let release: (value: string) => void;
    const first = simple("first", () => new Promise((resolve) => (release = resolve)));
    const second = simple("second", () => {
      setImmediate(() => release("one"));
      return { two: 2n };
    });
    const { requests } = await run({ tools: [first, second] }, [
      calling("first", "second"),
      "Done.",
    ]);
    expect(requests[1].messages.slice(2).map(({ text }) => text)).toEqual(["one", '{"two":"2"}']);
  });

  const cyclic = { self: {} };
  cyclic.self = cyclic;
  it.each([
    ["an unknown tool", { name: "no such tool!" }, /no tool named "no such tool!".*add/],
    ["arguments that are not JSON", { name: "add", arguments: "{a:" }, /not valid JSON/],
    ["arguments of the wrong type", { name: "add", arguments: { a: "one" } }, /a: .*number/],
    ["a tool that throws", { name: "throws" }, /^Disk full$/],
    ["a tool past its time limit", { name: "stuck" }, /did not finish within 0.01 s/],
    ["a result that is not JSON", { name: "cyclic" }, /circular/],
  ])("gives the model an error result for %s", async (_, call, message) => {
    const tools = [
      simple("add", ({ a }) => a, { parameters: z.object({ a: z.number() }) }),
      simple("throws", () => Promise.reject(new Error("Disk full"))),
      simple("stuck", () => new Promise(() => {}), { timeoutMs: 10 }),
      simple("cyclic", () => cyclic),
    ];
    const { result, requests } = await run({ tools }, [{ calls: [call] }, "Sorry."]);
    expect(result.status).toBe("completed");
    expect(requests[1].messages.at(-1)).toMatchObject({
      isError: true,
      text: expect.stringMatching(message),
    });
  });

  it('runs a call whose arguments are "" with {}', async () => {
    const { results } = await run({ tools: [simple("echo", (args) => args)] }, [
      { calls: [{ name: "echo", arguments: "" }] },
      "Ok.",
    ]);
    expect(results).toMatchObject([{ result: {}, is_error: false }]);
  });

  it("does not run a call that the output limit cut, and tells the model why", async () => {
    let ran = false;
    const { results } = await run({ tools: [simple("act", () => (ran = true))] }, [
      { ...calling("act"), stop: "max_tokens" },
      "Ok.",
    ]);
    expect(ran).toBe(false);
    expect(results[0].result).toContain("cut off at the output limit");
  });

  it("gives each call its own id when the provider repeats or omits them", async () => {
    const seen = [];
    const tools = [simple("act", (_, { callId }) => seen.push(callId))];
    const calls = ["call_0", "call_0", "", "a.b"].map((id) => ({ id, name: "act" }));
    await run({ tools }, [{ calls }, { calls }, "Ok."]);
    expect(new Set(seen).size).toBe(8);
  });

  it("keeps the workspace to itself", async () => {
    const write = (path) =>
      simple(`w${path.length}`, (_, { workspace }) => workspace.write(path, "x"));
    const tools = [write("/a/./b.md"), write("../etc")];
    const { result, results } = await run({ tools }, [calling("w9", "w6"), "Ok."]);
    expect([...result.files]).toEqual([["a/b.md", "x"]]);
    expect(results.find(({ name }) => name === "w6").is_error).toBe(true);
  });

  it("stops at the maximum turns, and keeps the partial text", async () => {
    const { result, requests } = await run({ tools: [simple("act", () => 1)] }, () => ({
      text: "Still at it.",
      ...calling("act"),
    }));
    expect(requests).toHaveLength(10);
    expect(result).toMatchObject({ status: "failed", stopReason: "max_turns_reached" });
    expect(result.content).toContain("Still at it.");
    expect(result.error).toBeInstanceOf(RunError);
  });
});

describe("structured output", () => {
  const output = z.object({
    score: z.int().min(1).max(10),
    detail: z.object({ note: z.string().optional(), owner: z.string().nullable() }).optional(),
    shape: z
      .union([
        z.object({ side: z.number(), label: z.string().optional() }),
        z.object({ radius: z.number() }),
      ])
      .optional(),
  });

  it("reads null in an optional field as absent, at any depth", async () => {
    const json = { score: 3, detail: { note: null, owner: null }, shape: { side: 1, label: null } };
    const { result } = await run({ output }, [{ json }]);
    expect(result.output).toEqual({ score: 3, detail: { owner: null }, shape: { side: 1 } });
  });

  it("finds the JSON inside a code fence", async () => {
    expect((await run({ output }, ['Here:\n```json\n{"score":3}\n```'])).result.output).toEqual({
      score: 3,
    });
  });

  it("checks the full schema, and asks for a repair that names the field", async () => {
    const { result, requests } = await run({ output }, [
      { json: { score: 11 } },
      { json: { score: 10 } },
    ]);
    expect(requests[1].messages.at(-1).text).toMatch(/score: .*10/);
    expect(result.output).toEqual({ score: 10 });
  });

  it("gives up after two repairs", async () => {
    const { result, requests } = await run({ output }, () => "No JSON here.");
    expect(requests).toHaveLength(3);
    expect(result).toMatchObject({ stopReason: "error", error: { type: "invalid_output" } });
  });
});

describe("the model call", () => {
  const down = (details?) => new ModelError("transient", "Overloaded.", details);

  it("fails on a refusal, with its words", async () => {
    const { result } = await run({}, [{ text: "I cannot help with that.", stop: "refusal" }]);
    expect(result.error).toMatchObject({
      type: "refusal",
      message: expect.stringContaining("I cannot help"),
    });
  });

  it("marks a text answer that the output limit cut", async () => {
    expect((await run({}, [{ text: "It was", stop: "max_tokens" }])).result).toMatchObject({
      output: "It was",
      truncated: true,
    });
  });

  it("goes on after a pause, and answers with the whole text", async () => {
    const { result, requests } = await run({}, [{ text: "One, ", stop: "paused" }, "two."]);
    expect(requests[1].messages.at(-1).role).toBe("assistant");
    expect(result.output).toBe("One, two.");
  });

  it("does not retry before the provider's Retry-After", async () => {
    let waited = false;
    const first = () => {
      setTimeout(() => (waited = true), 20);
      return down({ retryAfterMs: 50 });
    };
    expect((await run({}, [first, () => `Waited: ${waited}`])).result.output).toBe("Waited: true");
  });

  it("does not wait out a Retry-After of an hour", async () => {
    const { result } = await run({}, [down({ retryAfterMs: 3_600_000 })]);
    expect(result.error.message).toContain("1 try");
  });

  it("falls back when the first model is down, and stays there", async () => {
    const fallbackModel = scriptedModel([calling("act"), "From the second."], {
      id: "test:second",
    });
    const { result, requests } = await run({ fallbackModel, tools: [simple("act", () => 1)] }, () =>
      down(),
    );
    expect(result).toMatchObject({ output: "From the second.", model: "test:second" });
    expect(requests).toHaveLength(4);
  });

  it.each([
    ["for a rejected request", new ModelError("rejected", "Bad."), "test:second"],
    ["to offline", down(), "offline"],
  ])("does not fall back %s", async (_, error, id) => {
    const { result } = await run({ fallbackModel: scriptedModel(["Wrong."], { id }) }, () => error);
    expect(result.error.type).toBe("provider_error");
  });

  it("sends less after an overflow, and stores all", async () => {
    const tools = [simple("read", () => "x".repeat(40_000))];
    const { results, requests } = await run({ tools }, [
      calling("read"),
      new ModelError("overflow", "Too long."),
      "Ok.",
    ]);
    expect(requests[1].messages.at(-1).text).toHaveLength(40_000);
    expect(requests[2].messages.at(-1).text.length).toBeLessThan(20_000);
    expect(results[0].result).toHaveLength(40_000);
  });

  it("shortens large results before it leaves out any of the run's own calls", async () => {
    const tools = [simple("send", () => "Sent."), simple("read", () => "x".repeat(100_000))];
    const script = [calling("send"), ...new Array(5).fill(calling("read")), "Ok."];
    const model = scriptedModel(script, { contextTokens: 128_000 });
    await run({ tools, model }, []);
    const results = model.requests.at(-1).messages.filter(({ role }) => role === "tool");
    expect(results.map(({ name }) => name)).toEqual(["send", ...new Array(5).fill("read")]);
    expect(results[1].text).toContain("more characters are left out");
    expect(results[5].text).toHaveLength(100_000);
  });

  it("names the customer by a hash that differs by account", async () => {
    const userOf = async (accountId) =>
      (await run({}, ["Ok."], { context: { accountId } })).requests[0].user;
    const [one, again, other, none] = await Promise.all(
      ["acct_1", "acct_1", "acct_2", null].map(userOf),
    );
    expect([one === again, one === other, none]).toEqual([true, false, undefined]);
    expect(one).toMatch(/^(?!.*acct)[\w-]{22}$/);
  });

  it("passes search settings on, and fails an answer without the search that it requires", async () => {
    const webSearch = { allowedDomains: ["example.com"], maxUses: 2, required: true };
    const searched = await run({ webSearch }, [{ text: "Found.", usage: { searches: 1 } }]);
    expect(searched.requests[0]).toMatchObject({ webSearch: true, search: webSearch });
    expect(searched.result.output).toBe("Found.");
    const { result } = await run({ webSearch }, ["From memory."]);
    expect(result).toMatchObject({
      stopReason: "error",
      error: { message: expect.stringContaining("web search") },
    });
  });

  it("is cancelled by the caller's signal", async () => {
    const controller = new AbortController();
    const script = (_, { signal, onText }) => {
      onText("So far");
      controller.abort();
      return aborted(signal);
    };
    const { result } = await run({}, script, { signal: controller.signal });
    expect(result).toMatchObject({
      status: "cancelled",
      content: "So far",
      usage: { estimated: true },
    });
  });
});

it("renders instructions from the context, once", async () => {
  let renders = 0;
  const instructions = async ({ plan, metadata }) => `${plan} ${metadata.tone} ${++renders}`;
  const context = { plan: "agency", metadata: { tone: "dry" } };
  const { requests } = await run(
    { instructions, tools: [simple("act", () => 1)] },
    [calling("act"), "Ok."],
    { context },
  );
  expect(requests.map(({ system }) => system)).toEqual(["agency dry 1", "agency dry 1"]);
});

it("calls hooks in order, and a hook that throws changes nothing", async () => {
  const names = ["onStart", "onModelStart", "onModelEnd", "onToolStart", "onToolEnd", "onEnd"];
  const [called, errors] = [[], []];
  const hook = (name) => () => {
    called.push(name);
    throw new Error(name);
  };
  const hooks = Object.fromEntries(names.map((name) => [name, hook(name)]));
  const { result } = await run(
    { hooks, tools: [simple("act", () => 1)] },
    [calling("act"), "Ok."],
    { onError: (error) => errors.push(error) },
  );
  expect(result.status).toBe("completed");
  expect(called).toEqual([...names.slice(0, 5), "onModelStart", "onModelEnd", "onEnd"]);
  expect(errors).toHaveLength(8);
});

it("rejects bad input with the field's name, before any call", async () => {
  const running = createRunner({ model: scriptedModel([]) }).run(new Agent({ name: "test" }), {
    prompt: 1,
  });
  await expect(running).rejects.toBeInstanceOf(InputError);
  await expect(running).rejects.toMatchObject({ param: "prompt" });
});
