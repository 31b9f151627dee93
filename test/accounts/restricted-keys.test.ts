import { route } from "@faregate/core/adapters/primary/http/route";
import { httpServer } from "@faregate/core/adapters/primary/http/server";
import { routesOf } from "@faregate/core/app/routes";
import { Agent } from "faregate";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { testStack, turns } from "../support/stack.ts";

const go = { prompt: "Go" };
const once = { "idempotency-key": "once" };
const outcome = ({ status, body }) => body.error?.code ?? status;

async function shop(options = {}) {
  const stack = await testStack(options);
  async function keyWith(fields, owner = stack.user) {
    const { status, body } = await owner.post("/v1/keys", fields);
    expect(status).toBe(201);
    const shown = async () => (await owner.all("/v1/keys")).find(({ id }) => id === body.id);
    return Object.assign(caller(stack.url, body.api_key), { id: body.id, shown });
  }
  return Object.assign(stack, { keyWith });
}

it("gives 50 runs to 200 requests at once on a budget of 50", { tags: "slow" }, async () => {
  const stack = await shop({ sdk: true });
  const owner = await stack.account({ credits: 500 });
  const app = await stack.keyWith({ max_credits: 50 }, owner);
  const replies = await Promise.all(Array.from({ length: 200 }, () => app.post("/assistant", go)));
  expect(replies.map(outcome).sort()).toEqual([
    ...Array(50).fill(202),
    ...Array(150).fill("key_budget_reached"),
  ]);
  await expect.poll(owner.credits, { timeout: 120_000 }).toEqual({ available: 450, held: 0 });
  expect(await owner.all("/v1/runs")).toHaveLength(50);
  const ledger = await owner.all("/v1/account/ledger");
  expect(ledger.filter(({ key_id }) => key_id === app.id)).toHaveLength(50);
  expect((await app.shown()).remaining_credits).toBe(0);
});

it("spends one budget by every way of starting a run, and gives back what was not charged", async () => {
  const stack = await shop({ config: { prices: { clientRun: 1 } } });
  const { user } = stack;
  const stored = (await user.post("/v1/agents", { name: "Mine" })).body.id;
  const app = await stack.keyWith({ max_credits: 6 });
  const session = await app.session();
  const drive = (status) => app.post("/v1/runs", { session_id: session.id, items: [1], status });
  expect((await drive("failed")).body.status).toBe("failed");
  expect((await app.shown()).remaining_credits).toBe(6);

  const ways = [
    () => app.post("/assistant?wait=25", go, once),
    () => app.post("/v1/runs?wait=25", { agent: "assistant", input: "Go" }),
    () => app.post(`/${stored}?wait=25`, go),
    () => app.post("/v1/runs?wait=25", { session_id: session.id, input: "Go" }),
    async () => (await session.fork()).send("Go"),
    () => drive("completed"),
  ];
  for (const way of ways) await app.wait((await way()).body.id);
  const again = [];
  for (const way of ways) again.push((await way()).status);
  // The first is a replay, which still gets its run.
  expect(again).toEqual([202, 402, 402, 402, 402, 402]);
  expect(await user.credits()).toEqual({ available: 4, held: 0 });
  expect((await user.run("/assistant", go)).status).toBe("completed");
});

it("binds on an unlimited plan, and lowers a metered run's ceiling to what is left", async () => {
  const metered = new Agent({ name: "metered", price: { metered: true, maxCredits: 10 } });
  const plans = { all: { name: "All", priceUsd: 9, credits: "unlimited" } };
  const stack = await shop({ config: { agents: [metered], plans } });
  stack.ports.config.models[stack.ports.defaultModel] = { input: 1, output: 1, search: 0 };
  for (const plan of ["all", null]) {
    const app = await stack.keyWith({ max_credits: 2 }, await stack.account({ plan }));
    const dear = await app.post("/v1/runs", { agent: "metered", input: "Go", max_credits: 3 });
    expect(outcome(dear)).toBe("key_budget_reached");
    await app.run("/metered", go);
    expect((await app.shown()).remaining_credits).toBe(1);
    await app.run("/assistant", go);
    expect(outcome(await app.post("/metered", go))).toBe("key_budget_reached");
  }
});

it("runs no agent but its own: by name, in a session, by a handoff or through a stored agent", async () => {
  const secret = new Agent({ name: "secret" });
  const desk = new Agent({ name: "desk", handoffs: [secret, new Agent({ name: "inner" })] });
  const offered = [];
  const script = (request) => {
    offered.push(JSON.stringify(request.tools));
    return { text: "Done." };
  };
  const stack = await shop({ script, config: { agents: [desk, secret] } });
  const { user } = stack;
  const store = async (fields) => (await user.post("/v1/agents", fields)).body.id;
  const [other, relay] = [
    await store({ name: "A" }),
    await store({ name: "B", handoffs: ["secret"] }),
  ];
  const app = await stack.keyWith({ agents: ["desk", relay] });
  for (const agent of ["secret", other, relay]) {
    const replies = [
      await app.post(`/${agent}`, go),
      await app.post("/v1/runs", { agent, input: "Go" }),
      await app.post("/v1/sessions", { agent }),
    ];
    expect(replies.map(outcome)).toEqual(Array(3).fill("key_restricted"));
  }
  await app.run("/desk", go);
  await user.run("/desk", go);
  expect(offered.map((tools) => tools.match(/transfer_to_\w+/g))).toEqual([
    ["transfer_to_inner"],
    ["transfer_to_secret", "transfer_to_inner"],
  ]);
});

it("sees no run, session or fork of its account or of another key, even by a replay", async () => {
  const stack = await shop();
  const { user } = stack;
  const app = await stack.keyWith({ agents: ["assistant"] });
  const rival = await stack.keyWith({ max_credits: 5 });
  const own = await app.session();
  for (const other of [user, rival]) {
    await other.run("/v1/runs", { agent: "assistant", input: "Go" }, once);
    const { id } = await other.session();
    for (const body of [{ input: "Go" }, { agent: "intake", input: "Go" }, { items: [1] }])
      expect((await app.post("/v1/runs", { session_id: id, ...body }, once)).status).toBe(404);
  }
  const ownersFork = await (await user.session(own)).fork();
  expect((await app.get(ownersFork.path)).status).toBe(404);
  const fork = await own.fork();

  const run = await app.run("/v1/runs", { agent: "assistant", input: "Go" }, once);
  const ids = async (path) => (await app.all(path)).map(({ id }) => id);
  expect(await ids("/v1/runs")).toEqual([run.id]);
  expect(await ids("/assistant")).toEqual([run.id]);
  expect(await ids("/v1/sessions")).toEqual([fork.id, own.id]);
  expect(await user.all("/v1/runs")).toHaveLength(3);
});

it("keeps notes apart from the account's, and erases them with the key", async () => {
  const remember = (request) => ({
    calls: [
      {
        name: "remember",
        arguments: {
          key: "note",
          value: /BY-\w+/.exec(JSON.stringify(request.messages))[0].toLowerCase(),
        },
      },
    ],
  });
  const stack = await shop({ script: turns(remember, { text: "Done." }) });
  const { user, provider } = stack;
  const agent = (await user.post("/v1/agents", { name: "Notes", memory: true })).body.id;
  const app = await stack.keyWith({ agents: [agent] });
  async function notesSeenBy(who, prompt) {
    const from = provider.requests.length;
    await who.run(`/${agent}`, { prompt });
    return JSON.stringify(provider.requests[from]).match(/by-(owner|app)/)?.[0];
  }
  await notesSeenBy(user, "BY-OWNER");
  expect(await notesSeenBy(app, "BY-APP")).toBeUndefined();
  expect(await notesSeenBy(app, "BY-APP")).toBe("by-app");
  expect(await user.all(`/v1/agents/${agent}/memory`)).toEqual([{ id: "note", value: "by-owner" }]);

  const notes = async () => (await stack.storedText()).includes(`${app.id}#${agent}`);
  expect(await notes()).toBe(true);
  await user.delete(`/v1/keys/${app.id}`);
  expect(await notes()).toBe(false);
});

it("sends no webhook, and its tokens end with it", async () => {
  const stack = await shop();
  const app = await stack.keyWith({ max_credits: 5 });
  const hook = { agent: "assistant", input: "Go", webhook_url: "https://example.com/hook" };
  expect(outcome(await app.post("/v1/runs", hook))).toBe("key_restricted");

  const [own, theirs] = [await app.run("/assistant", go), await stack.user.run("/assistant", go)];
  const { token } = (await app.post(`/v1/runs/${own.id}/stream-token`)).body;
  const read = async ({ id }, given = token) =>
    (await caller(stack.url, undefined).get(`/agent/${id}?token=${given}`)).status;
  expect([await read(own), await read(theirs)]).toEqual([200, 401]);
  await stack.user.delete(`/v1/keys/${app.id}`);
  const withoutKey = token.split(".").toSpliced(2, 1).join(".");
  expect([await read(own), await read(own, withoutKey)]).toEqual([401, 401]);
});

it("gets 403 on every route but those of runs and sessions, and on one that is added later", async () => {
  const stack = await shop({ mail: true });
  const app = await stack.keyWith({ max_credits: 5 });
  const closed = routesOf(stack.ports, {}).filter(
    ({ path, access, optionalKey }) =>
      (access !== "anyone" || optionalKey) && /^\/v1\/(?!runs|sessions)|deliveries/.test(path),
  );
  expect(closed.length).toBeGreaterThan(30);
  for (const { method, path } of closed) {
    const { status } = await app.request(method, path.replace(/:\w+(\{.*?\})?/g, "x"));
    expect([method, path, status]).toEqual([method, path, 403]);
  }

  const later = route("POST", "/v1/runs/later", { summary: "New", handle: async () => {} });
  const server = httpServer(stack.ports, [later], {});
  const send = async (url, init) => server.fetch(new Request(url, init));
  const statusOf = async ({ key }) => (await caller(stack.url, key, send).post(later.path)).status;
  expect([await statusOf(stack.user), await statusOf(app)]).toEqual([204, 403]);
});

it("ends at its date, and makes nothing that lasts longer", async () => {
  const stack = await shop({ mail: true });
  const end = new Date(stack.ports.now() + 600_000).toISOString();
  const guest = await stack.keyWith({ expires_at: end });
  const heir = await stack.keyWith({}, guest);
  expect((await heir.shown()).expires_at).toBe(end);
  const { id } = await guest.session();
  expect((await guest.post(`/v1/sessions/${id}/events/stream-token`)).body.expires_at).toBe(end);
  expect((await guest.post("/v1/auth/code", { email: "guest@example.com" })).status).toBe(403);
  stack.skip(600_000);
  expect(outcome(await guest.get("/v1/runs"))).toBe("key_expired");
  expect(await stack.user.all("/v1/keys")).toHaveLength(1);
});

it("shows its last use, with one write in 15 minutes", async () => {
  const stack = await shop();
  const app = await stack.keyWith({ agents: ["assistant"] });
  expect((await app.shown()).last_used_at).toBeNull();
  async function writesOfUse() {
    const from = stack.calls.length;
    for (let times = 0; times < 5; times++) await app.get("/v1/runs");
    return stack.calls.slice(from).filter(({ operation }) => /Put|Update/.test(operation)).length;
  }
  expect([await writesOfUse(), await writesOfUse()]).toEqual([1, 0]);
  const first = Date.parse((await app.shown()).last_used_at);
  stack.skip(15 * 60_000);
  expect(await writesOfUse()).toBe(1);
  expect(Date.parse((await app.shown()).last_used_at)).toBeGreaterThan(first);
});

it("names a limit that cannot hold, takes limits from the operator, and drops old budgets", async () => {
  const stack = await shop();
  const { user } = stack;
  const theirs = (await (await stack.account()).post("/v1/agents", { name: "Theirs" })).body.id;
  for (const fields of [
    { agents: [] },
    { agents: ["asistant"] },
    { agents: [theirs] },
    { max_credits: 1.5 },
    { expires_at: "2001-01-01T00:00:00+02:00" },
  ])
    expect((await user.post("/v1/keys", fields)).body.error.param).toBe(Object.keys(fields)[0]);

  const { body } = await stack.admin.post(`/v1/admin/accounts/${user.id}/keys`, { max_credits: 0 });
  expect((await caller(stack.url, body.api_key).post("/assistant", go)).status).toBe(402);
  await user.delete(`/v1/keys/${body.id}`);
  const [one, two] = await Promise.all([1, 2].map((max_credits) => stack.keyWith({ max_credits })));
  expect((await stack.ports.accounts.get(user.id)).budgets).toEqual({ [one.id]: 1, [two.id]: 2 });
});
