import { Agent, inputFor } from "@faregate/core/engine/agent";
import { wordsOf } from "@faregate/metadata/input-text";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack } from "../support/stack.ts";

const text = z.string();

it.each([
  ["text itself", text, "Hi"],
  ["a prompt", z.object({ topic: text.optional(), prompt: text }), { prompt: "Hi" }],
  ["one required field", z.object({ tone: text.default("dry"), body: text }), { body: "Hi" }],
  [
    "optional fields",
    z.object({ tone: z.enum(["dry"]).optional(), q: text.nullish() }),
    { q: "Hi" },
  ],
  ["any field", z.looseObject({ topic: text.optional() }), { prompt: "Hi" }],
  [
    "a renamed prompt",
    z.preprocess((given) => ({ q: given.prompt }), z.object({ q: text })),
    { prompt: "Hi" },
  ],
])("puts text where a schema of %s takes it", (_, schema, input) => {
  expect(inputFor(new Agent({ name: "own", input: schema }), "Hi")).toEqual(input);
});

it.each([
  [{ prompt: "Hi", context: "More" }, "Hi"],
  [{ question: "Why?", tone: null }, "Why?"],
  [{ to: "Rome", nights: 0, direct: false }, "to: Rome, nights: 0, direct: false"],
  [{}, "{}"],
])("shows %j as %j", (input, words) => {
  expect(wordsOf(input)).toBe(words);
});

it("takes text at every door for an agent that has no prompt, and titles the run with it", async () => {
  const faq = new Agent({ name: "faq", input: z.object({ question: text }) });
  const trips = new Agent({ name: "trips", input: z.object({ from: text, to: text }) });
  const { user } = await testStack({ config: { agents: [faq, trips] } });
  const session = (await user.post("/v1/sessions", { agent: "faq" })).body.id;
  const events = [{ type: "user.message", content: "Why?" }];

  for (const { body } of [
    await user.post("/faq?wait=25", "Why?", { "content-type": "text/plain" }),
    await user.post("/v1/runs?wait=25", { agent: "faq", input: "Why?" }),
    await user.post(`/v1/sessions/${session}/events?wait=25`, { events }),
  ])
    expect(body).toMatchObject({ status: "completed", title: "Why?", input: { question: "Why?" } });
  expect((await user.get(`/v1/sessions/${session}`)).body.title).toBe("Why?");

  const refused = await user.post("/v1/runs", { agent: "trips", input: "Oslo" });
  expect(refused).toMatchObject({ status: 400, body: { error: { param: "input.to" } } });
});

it("does the same for a stored agent, and replays the run after the agent is gone", async () => {
  const { user } = await testStack();
  const input_schema = {
    type: "object",
    properties: { topic: { type: "string" } },
    required: ["topic"],
  };
  const agent = (await user.post("/v1/agents", { name: "own", input_schema })).body.id;
  const send = () =>
    user.post("/v1/runs?wait=25", { agent, input: "Tides" }, { "idempotency-key": "k" });
  const { body } = await send();
  expect(body).toMatchObject({ status: "completed", input: { topic: "Tides" } });
  await user.delete(`/v1/agents/${agent}`);
  expect((await send()).body.id).toBe(body.id);
});
