import { routesOf } from "@faregate/core/app/routes";
import { itemsOf } from "@faregate/core/engine/journal/items";
import { showWholeRun } from "@faregate/core/usecases/runs/show-run";
import { Agent, tool } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { caller } from "../support/http.ts";
import { testStack } from "../support/stack.ts";

// Every word that the customer must not see begins with "planted".
const lookUp = tool({
  name: "planted_tool",
  description: "Looks up",
  parameters: z.object({ query: z.string() }),
  execute: () => "planted-result",
});
const pay = tool({
  name: "pay",
  description: "Pays",
  parameters: z.object({ amount: z.number() }),
  needsApproval: true,
  execute: () => "planted-receipt",
});
const check = (text) => (text.endsWith("Forbidden") ? "planted-reason" : undefined);
const specialist = new Agent({ name: "planted-specialist" });
const open = new Agent({
  name: "advisor",
  tools: [lookUp, pay],
  handoffs: [specialist],
  inputGuardrails: [{ name: "planted-guardrail", check }],
});
const advisor = open.clone({ trace: "operator" });

function script({ messages, tools }) {
  const asked = messages.findLast(({ role }) => role === "user").text;
  const last = messages.at(-1);
  const thinking = "planted-thought";
  const call = (name, args) => ({
    thinking,
    text: "One moment.",
    calls: [{ name, arguments: args }],
  });
  const handoff = tools.find(({ name }) => /specialist|advisor/.test(name));
  if (handoff?.name.includes("advisor")) return call(handoff.name, {});
  if (!handoff || last.text.includes("planted-re")) return { thinking, text: "The answer." };
  if (asked === "Pay") return call("pay", { amount: 5 });
  if (asked === "Hand over") return call(handoff.name, {});
  return call("planted_tool", { query: "planted-argument" });
}

async function shopWith(agents, config = {}) {
  const env = { FAREGATE_ALLOW_LOOPBACK_WEBHOOKS: "true" };
  const stack = await testStack({ script, env });
  await stack.restart({ agents, ...config });
  const model = stack.ports.defaultModel.split(":")[1];
  const secrets = new RegExp(`planted[\\w-]*|${model}|"(stop_reason|type)":"handoff"`, "g");
  const replies = [];
  /** Keeps the text of every reply that the customer gets. */
  async function recording(url, init) {
    const response = await fetch(url, init);
    replies.push([url, await response.clone().text()]);
    return response;
  }
  const { key } = await stack.account({ credits: 100 });
  return {
    stack,
    replies,
    user: caller(stack.url, key, recording),
    visitor: caller(stack.url, undefined, recording),
    leaks: () =>
      replies.flatMap(([url, text]) => text.match(secrets)?.map((word) => [word, url]) ?? []),
  };
}

/** Reads every GET route that a customer can, streams included, for each of these runs and sessions. */
async function walk({ stack, user }, runs, sessions) {
  // A session's stream ends only when the session does.
  for (const { path } of sessions) await user.post(`${path}/archive`);
  const routes = routesOf(stack.ports, {}).filter(
    ({ method, access }) => method === "GET" && access !== "admin",
  );
  const answered = new Set();
  for (const path of ["/openapi.json", "/docs", ...routes.map((route) => route.path)]) {
    const subjects = path.startsWith("/v1/sessions/") ? sessions : runs;
    const ids = path.startsWith("/v1/agents/") ? ["advisor"] : subjects.map(({ id }) => id);
    for (const url of new Set(ids.map((id) => path.replace(":id", id)))) {
      if ((await user.get(url.replace(/:\w+(\{.*?\})?/g, "none"))).status === 200)
        answered.add(path);
    }
  }
  return [...answered];
}

it("shows a customer nothing of the trace by any route, stream or webhook", async () => {
  const shop = await shopWith([advisor]);
  const { stack, user, visitor, replies, leaks } = shop;
  const receiver = await loopbackServer((_, response) => response.end());
  const run = (input) =>
    user.run("/v1/runs", { agent: "advisor", input, webhook_url: receiver.url });

  const [looked, handed, blocked, waiting] = await Promise.all(
    ["Look", "Hand over", "Forbidden", "Pay"].map(run),
  );
  expect(looked).toMatchObject({ status: "completed", model: null });
  expect(handed).toMatchObject({ last_agent: "advisor", stop_reason: "end_turn" });
  expect(blocked).toMatchObject({ stop_reason: "guardrail_blocked", credits: { charged: 0 } });
  const [approval] = waiting.required_action.approvals;
  expect(approval).toMatchObject({ name: "pay", arguments: { amount: 5 } });
  await user.post(`/v1/runs/${waiting.id}/approvals`, { call_id: approval.call_id, approve: true });
  expect((await user.wait(waiting.id)).status).toBe("completed");
  expect((await user.items(looked.id)).map(({ content }) => content)).toEqual([
    "Look",
    "One moment.",
    "The answer.",
  ]);

  const session = await user.session({ agent: "advisor" });
  for (const text of ["Look", "Forbidden", "Hand over"]) await session.say(text);
  const fork = await session.fork();
  const stored = (await user.post("/v1/agents", { name: "Mine", handoffs: ["advisor"] })).body;
  const through = await user.run(`/${stored.id}`, { prompt: "Look" });
  expect(through.status).toBe("completed");

  const { poll_url, id } = (await visitor.post("/trial/advisor", { prompt: "Look" })).body;
  expect((await visitor.get(`${poll_url}&wait=25`)).body.status).toBe("completed");
  const tried = await visitor.get(`/v1/runs/${id}/stream?${poll_url.split("?")[1]}`);
  expect(tried.body).toContain("The answer.");

  const answered = await walk(shop, [looked, handed, blocked, waiting, through], [session, fork]);
  expect(answered).toEqual(
    expect.arrayContaining([
      "/health",
      "/v1/catalog",
      "/v1/environments",
      "/v1/runs/:id/stream",
      "/v1/sessions/:id/events/stream",
    ]),
  );
  await expect.poll(() => receiver.requests.length).toBeGreaterThanOrEqual(4);
  replies.push(...receiver.requests.map(({ body }) => ["webhook", body]));
  expect(leaks()).toEqual([]);

  // The operator still has all of it.
  const record = await stack.ports.runs.get(blocked.id);
  expect(await showWholeRun(stack.ports, record)).toMatchObject({
    model: stack.ports.defaultModel,
    error: { message: expect.stringContaining("planted-reason") },
  });
  const text = await stack.storedText();
  for (const word of ["thought", "argument", "result", "receipt", "specialist"])
    expect(text).toContain(`planted-${word}`);
});

it("hides earlier runs once it is set, and keeps a run hidden once it is unset", async () => {
  const shop = await shopWith([open]);
  const { stack, user, replies, leaks } = shop;
  async function talk() {
    const session = await user.session({ agent: "advisor" });
    const runs = [await session.say("Look"), await session.say("Hand over")];
    return { runs, sessions: [session, await session.fork()] };
  }
  const before = await talk();
  await walk(shop, before.runs, before.sessions);
  // The walk does find what there is to find.
  expect(new Set(leaks().map(([word]) => word)).size).toBeGreaterThanOrEqual(8);

  await stack.restart({ agents: [advisor] });
  replies.length = 0;
  await walk(shop, before.runs, before.sessions);
  const during = await talk();
  expect(leaks()).toEqual([]);

  await stack.restart({ agents: [open] });
  await walk(shop, during.runs, during.sessions);
  const ids = [...during.runs, ...during.sessions].map(({ id }) => id);
  expect(leaks().filter(([, url]) => ids.some((id) => url.includes(id)))).toEqual([]);
});

it("forks and rewinds at a message, and knows no hidden item by its id", async () => {
  const { stack, user, leaks } = await shopWith([advisor]);
  const session = await user.session({ agent: "advisor" });
  const { id } = await session.say("Look");
  const [, moment, answer] = await session.items();
  const entries = await stack.ports.journals.read((await stack.ports.runs.get(id)).log);
  const hidden = entries
    .flatMap((entry) => itemsOf(entry, id))
    .find(({ type }) => type === "tool_call");
  expect((await session.rewind(hidden.id)).status).toBe(404);
  const feedbackOn = (item) => user.post(`/v1/runs/${id}/items/${item.id}/feedback`, { score: 1 });
  expect([(await feedbackOn(hidden)).status, (await feedbackOn(answer)).status]).toEqual([
    404, 201,
  ]);

  // Each of these messages follows a hidden thought in its reply.
  const fork = await session.fork(answer.id);
  expect((await fork.items()).at(-1)).toEqual(answer);
  await session.rewind(moment.id);
  expect((await session.items()).at(-1)).toEqual(moment);
  expect((await session.say("Look")).status).toBe("completed");
  expect(leaks()).toEqual([]);
});

it("names no model or tool in a refusal or a failure", async () => {
  const source = { name: "planted", open: () => Promise.reject(new Error("planted-server")) };
  const { user, leaks } = await shopWith([
    advisor.clone({ name: "metered", price: { metered: true, maxCredits: 5 } }),
    advisor.clone({ name: "broken", tools: [source] }),
  ]);
  expect((await user.post("/metered", { prompt: "Hi" })).body.error.code).toBe("model_not_priced");
  expect((await user.run("/broken", { prompt: "Hi" })).error.type).toBe("agent_error");
  expect(leaks()).toEqual([]);
});
