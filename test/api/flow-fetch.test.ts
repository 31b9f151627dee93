import Anthropic from "@anthropic-ai/sdk";
import { Agent, Runner, tool } from "faregate";
import OpenAI from "openai";
import { expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import { fakeModels } from "../../packages/core/test/support/fake-provider.ts";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { gate, testStack } from "../support/stack.ts";

/** A thousand tokens of output cost a credit. */
const RATES = { input: 0, output: 1000 };
const MODEL = `compatible:${fakeModels.compatible}`;
const payer = new Agent({
  name: "payer",
  instructions: "Payer",
  price: 0,
  tools: [
    tool({
      name: "pay",
      description: "Pays",
      parameters: z.object({}),
      needsApproval: true,
      execute: () => "ok",
    }),
  ],
});
const paying = ({ messages }) => ({
  usage: { input: 1, output: 0 },
  ...(messages.length === 1 ? { calls: [{ name: "pay", arguments: {} }] } : { text: "Paid." }),
});

/** A metered agent whose `steps` get the flow, with `ask` for a streamed chat call and `pay` for an approval. */
async function stackWith(steps, { script = () => ({}), models = {}, retry = {} } = {}) {
  const agent = new Agent({
    name: "own",
    price: { metered: true, maxCredits: 10 },
    steps(input, flow) {
      const { apiKey, url } = stack.provider;
      const openai = new OpenAI({ fetch: flow.fetch, apiKey, baseURL: `${url}/v1` });
      async function ask(content, fields = {}) {
        const request = {
          model: fakeModels.compatible,
          messages: [{ role: "user", content }],
          stream: true,
        };
        let text = "";
        // As most code does, this takes every chunk to have a choice.
        for await (const { choices } of await openai.chat.completions.create({
          ...request,
          ...fields,
        }))
          text += choices[0].delta.content ?? "";
        return text;
      }
      return steps({ ...flow, ask, pay: () => flow.runAgent(payer, input) });
    },
  });
  let serial = 0;
  const stack = await testStack({
    dialect: "compatible",
    config: {
      retry: { baseDelayMs: 1, ...retry },
      agents: [agent],
      models: { [MODEL]: RATES, ...models },
    },
    script: (request) =>
      request.system.includes("Payer")
        ? paying(request)
        : {
            text: `${request.messages[0].text}${++serial}`,
            usage: { input: 10, output: 1000 },
            ...script(request),
          },
  });
  async function run() {
    let shown = await stack.user.run("/own", { prompt: "Go" });
    while (shown.status === "requires_action") {
      const [{ call_id }] = shown.required_action.approvals;
      await stack.user.post(`/v1/runs/${shown.id}/approvals`, { call_id, approve: true });
      shown = await stack.user.wait(shown.id);
    }
    return shown;
  }
  const asked = () => stack.provider.requests.filter(({ system }) => !system.includes("Payer"));
  const logged = (name) => stack.logs.filter(({ event }) => event === name);
  return { stack, run, asked, logged };
}

it("replays equal and parallel requests after an approval, and stores no request header", async () => {
  const outputs = [];
  const { stack, run, asked, logged } = await stackWith(async ({ ask, pay, step }) => {
    const inStep = await step("first", () => ask("a"));
    outputs.push([inStep, ...(await Promise.all([ask("a"), ask("b"), ask("a")]))].join());
    return pay();
  });
  expect(await run()).toMatchObject({ status: "completed", credits: { charged: 4 }, model: MODEL });
  expect(new Set(outputs[0].split(",")).size).toBe(4);
  expect([outputs[1], asked().length, logged("non_deterministic_request")]).toEqual([
    outputs[0],
    4,
    [],
  ]);
  expect(await stack.storedText()).not.toContain(stack.provider.apiKey);
});

it("makes a request anew that differs on replay, at the operator's cost, and logs it", async () => {
  let passes = 0;
  const { run, asked, logged } = await stackWith(async ({ ask, pay }) => {
    await ask(`Pass ${++passes}: `);
    await pay();
    return ask("After");
  });
  expect((await run()).credits.charged).toBe(2);
  expect([asked().length, logged("non_deterministic_request")]).toMatchObject([
    3,
    [{ model: MODEL }],
  ]);
});

it("bills a new call that ends before a slow branch has asked for its recorded one", async () => {
  let passes = 0;
  const { run, logged } = await stackWith(async ({ ask, pay }) => {
    const asked = gate();
    if (++passes === 1) return ask("b").then(pay);
    const both = [
      asked.opened.then(() => ask("b")),
      pay()
        .then(() => ask("c"))
        .then(asked.open),
    ];
    return (await Promise.all(both))[0];
  });
  expect([(await run()).credits.charged, logged("non_deterministic_request")]).toEqual([2, []]);
});

it("gives up on a busy provider though every replay makes a new call first", async () => {
  let passes = 0;
  const script = ({ messages }) =>
    messages[0].text === "Second" ? { status: 429 } : { usage: { input: 1, output: 1 } };
  const { run } = await stackWith(({ ask }) => ask(`Pass ${++passes}`).then(() => ask("Second")), {
    script,
    retry: { maxWaitMs: 100 },
  });
  expect(await run()).toMatchObject({ status: "failed", error: { type: "agent_error" } });
});

it("replays a form, whose boundary is random", async () => {
  const server = await loopbackServer((_, response) =>
    response.end(`Upload ${server.requests.length}`),
  );
  const { run } = await stackWith(async ({ fetch, pay }) => {
    const body = new FormData();
    body.set("file", new Blob(["Text"]), "a.txt");
    const text = await (await fetch(server.url, { method: "POST", body })).text();
    return `${text} ${await pay()}`;
  });
  expect((await run()).output).toBe("Upload 1 Paid.");
});

it("lets a call with a small limit of its own leave the rest of the ceiling to others", async () => {
  const second = gate();
  const first = gate();
  async function* text() {
    first.open();
    yield await second.opened;
  }
  const script = ({ messages }) =>
    messages[0].text === "a" ? { text: text() } : (second.open("Both ran.") ?? {});
  const { run } = await stackWith(
    async ({ ask }) => {
      const slow = ask("a", { max_tokens: 1000 });
      await first.opened;
      await ask("b", { max_tokens: 1000 });
      return slow;
    },
    { script },
  );
  expect((await run()).output).toBe("Both ran.");
});

it("keeps a fetched reply out of the log", async () => {
  const script = () => ({ text: ["Zofia Kow", "alska owes 88231"] });
  const { run, logged } = await stackWith(
    async ({ ask }) => Promise.reject(new Error(`Bad reply: ${await ask("a")}`)),
    { script },
  );
  await run();
  expect(logged("agent_fault")[0].detail).toBe("Bad reply: …");
});

it("replays a refusal, so that the code takes the same branch", async () => {
  let refusals = 1;
  const { run, asked } = await stackWith(
    async ({ ask, pay }) => `${await ask("a").catch(({ status }) => status)} ${await pay()}`,
    { script: () => (refusals-- > 0 ? { status: 400 } : {}) },
  );
  expect([(await run()).output, asked().length]).toEqual(["400 Paid.", 1]);
});

it("ends at the ceiling even if the code catches everything", async () => {
  const { run, asked } = await stackWith(async ({ ask }) => {
    for (;;) await ask("More").catch(() => {});
  });
  expect(await run()).toMatchObject({ stop_reason: "budget_reached", credits: { charged: 10 } });
  expect(asked().map(({ body }) => body.max_tokens)).toEqual(
    [10, 9, 8, 7, 6, 5, 4, 3, 2, 1].map((left) => left * 1000),
  );
});

it("refuses a metered call to a model with no price before it is made, and tells the operator", async () => {
  const { run, asked, logged } = await stackWith(({ ask }) => ask("a", { model: "dear" }));
  expect([(await run()).error.type, asked()]).toEqual(["unsupported", []]);
  expect(logged("agent_fault")[0].detail).toContain("compatible:dear has no price");
});

it("does not charge for a call that a restart cut, and shows written text meanwhile", async () => {
  let hangs = 1;
  const { stack, asked } = await stackWith(({ ask, write }) => write("Thinking…") ?? ask("a"), {
    script: () => ({ hang: hangs-- > 0 || undefined }),
  });
  const { id } = (await stack.user.post("/own", { prompt: "Go" })).body;
  await expect
    .poll(async () => (await stack.user.get(`/agent/${id}`)).body.content)
    .toBe("Thinking…");
  await expect.poll(() => asked().length).toBe(1);
  await stack.restart();
  expect(await stack.user.wait(id)).toMatchObject({ content: "a2", credits: { charged: 1 } });
});

it("hands over the end of a reply only once it is stored", async () => {
  const reached = gate();
  const { stack, run } = await stackWith(async ({ ask }) => {
    await ask("a");
    reached.open(
      stack.calls.some(
        ({ operation, body }) => operation === "PutItem" && body.includes("#fetch/"),
      ),
    );
    return "Done.";
  });
  await run();
  expect(await reached.opened).toBe(true);
});

it("charges reported usage once, whatever is replayed, and warns when there is none", async () => {
  const usage = { model: "embedder", inputTokens: 0, outputTokens: 1000 };
  const reporting = await stackWith(
    async ({ reportUsage, step, pay }) => {
      await step("embed", () => reportUsage(usage));
      reportUsage(usage);
      await pay();
      reportUsage(usage);
      return "Done.";
    },
    { models: { embedder: RATES } },
  );
  expect([(await reporting.run()).credits.charged, reporting.logged("no_usage_reported")]).toEqual([
    3,
    [],
  ]);

  const silent = await stackWith(async () => "Free.");
  expect((await silent.run()).credits.charged).toBe(0);
  expect(silent.logged("no_usage_reported")).toMatchObject([{ agent: "own" }]);
});

it("stops a run whose reported usage passes its ceiling", async () => {
  const { run } = await stackWith(async ({ reportUsage, step }) => {
    for (let turn = 0; ; turn++)
      await step(`${turn}`, () =>
        reportUsage({ model: MODEL, inputTokens: 0, outputTokens: 4000 }),
      );
  });
  expect(await run()).toMatchObject({
    stop_reason: "budget_reached",
    usage: { output_tokens: 12_000 },
    credits: { charged: 10 },
  });
});

/** Replies that are not streamed, in the shapes of the SDKs' types. */
const WHOLE = {
  "/v1/messages": {
    type: "message",
    content: [{ type: "text", text: "One" }],
    stop_reason: "end_turn",
    usage: { input_tokens: 10, cache_read_input_tokens: 5, output_tokens: 1 },
  },
  "/v1/responses": {
    object: "response",
    status: "completed",
    output: [
      { type: "message", role: "assistant", content: [{ type: "output_text", text: "Two" }] },
    ],
    usage: { input_tokens: 200, output_tokens: 20 },
  },
  "/v1/chat/completions": {
    choices: [
      { index: 0, message: { role: "assistant", content: "Three" }, finish_reason: "stop" },
    ],
    usage: { prompt_tokens: 3000, completion_tokens: 300 },
  },
  "/v1/embeddings": { data: [{ embedding: [0.5] }], usage: { prompt_tokens: 9 } },
};

it("reads the usage of all three dialects when they are not streamed, in the library too", async () => {
  const server = await loopbackServer((request, response) => {
    response
      .writeHead(200, { "content-type": "application/json" })
      .end(JSON.stringify(WHOLE[request.url]));
  });
  onTestFinished(Runner.close);
  const agent = new Agent({
    name: "whole",
    async steps({ prompt }, { fetch }) {
      const openai = new OpenAI({ fetch, apiKey: "key", baseURL: `${server.url}/v1` });
      const anthropic = new Anthropic({ fetch, apiKey: "key", baseURL: server.url });
      const request = { model: "m", messages: [{ role: "user", content: prompt }] };
      return [
        (await anthropic.messages.create({ ...request, max_tokens: 100 })).content[0].text,
        (await openai.responses.create({ model: "m", input: prompt })).output_text,
        (await openai.chat.completions.create(request)).choices[0].message.content,
        (await openai.embeddings.create({ model: "e", input: prompt, encoding_format: "float" }))
          .data[0].embedding,
      ].join();
    },
  });
  const { output, usage, model } = await Runner.run(agent, "Go");
  expect([output, model]).toEqual(["One,Two,Three,0.5", `${new URL(server.url).host}:m`]);
  expect(usage).toEqual({
    inputTokens: 3215,
    outputTokens: 321,
    cacheReadTokens: 5,
    cacheWriteTokens: 0,
    searches: 0,
  });
});
