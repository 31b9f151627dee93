import { Faregate } from "@faregate/client";
import { Agent } from "@faregate/core/engine/agent";
import { describe, expect, it, onTestFinished } from "vitest";
import { gate } from "../support/stack.ts";
import { shippedStack } from "./shipped.ts";

const hi = { prompt: "Hi" };
const text = (bytes) => "x".repeat(bytes);
const codeOf = ({ status, body }) => [status, body.error?.code];
const FULL = [403, "quota_exceeded"];
const clientRun = ({ id }, item) => ({ session_id: id, items: [item], status: "completed" });

async function strangerOn(config?, script?) {
  const stack = await shippedStack(script, config);
  return { stack, stranger: await stack.account({ credits: 0 }) };
}

const withBytes = (storedBytes, more = {}) =>
  strangerOn({ quotas: { unfunded: { storedBytes } }, ...more });

describe("what a stranger stores", () => {
  it("is bounded in sessions, agents and bytes, until the account has had credits", {
    tags: "slow",
  }, async () => {
    const { stack, stranger } = await strangerOn();
    const made = async (count, path, body) => {
      const answers = await Promise.all(
        Array.from({ length: count }, () => stranger.post(path, body)),
      );
      const refused = answers.filter(({ status }) => status !== 201);
      expect(refused.map(codeOf)).toEqual(refused.map(() => FULL));
      return answers.filter(({ status }) => status === 201).map(({ body }) => body);
    };
    const sessions = await made(25, "/v1/sessions", { agent: "assistant" });
    const agents = await made(8, "/v1/agents", { name: "Mine" });
    expect([sessions.length, agents.length]).toEqual([20, 5]);
    expect(codeOf(await stranger.post(`/v1/sessions/${sessions[0].id}/fork`, {}))).toEqual(FULL);

    const large = clientRun(sessions[0], text(4_000_000));
    const first = await stranger.post("/v1/runs", large, { "idempotency-key": "first" });
    const second = await stranger.post("/v1/runs", large);
    expect([first.status, codeOf(second)]).toEqual([202, FULL]);
    expect(second.body.error.message).toMatch(/10,000,000 stored bytes.* add credits/);
    const replay = await stranger.post("/v1/runs", large, { "idempotency-key": "first" });
    expect(replay.body.id).toBe(first.body.id);

    await stranger.delete(`/v1/sessions/${sessions[1].id}`);
    await stranger.delete(`/v1/agents/${agents[0].id}`);
    expect(await made(2, "/v1/sessions", { agent: "assistant" })).toHaveLength(1);
    expect(await made(2, "/v1/agents", { name: "Mine" })).toHaveLength(1);

    // The quota stays large after the credit is spent.
    await stack.admin.post(`/v1/admin/accounts/${stranger.id}/credits`, {
      amount: 1,
      reason: "Gift",
    });
    await stranger.run("/assistant", hi);
    expect(await stranger.credits()).toEqual({ available: 0, held: 0 });
    expect(await made(2, "/v1/sessions", { agent: "assistant" })).toHaveLength(2);
    expect(await made(2, "/v1/agents", { name: "Mine" })).toHaveLength(2);
  });

  it("counts a client's later writes and feedback, and still lets the run end", async () => {
    const { stranger } = await withBytes(50_000);
    const session = await stranger.session();
    const { id } = (await stranger.post("/v1/runs", { session_id: session.id, items: ["in"] }))
      .body;
    const add = (name) =>
      stranger.patch(`/v1/runs/${id}`, { items: [text(40_000)] }, { "idempotency-key": name });
    expect([(await add("a")).status, codeOf(await add("b")), (await add("a")).status]).toEqual([
      200,
      FULL,
      200,
    ]);
    expect(
      codeOf(await stranger.patch(`/v1/runs/${id}`, { metadata: { a: text(10_000) } })),
    ).toEqual(FULL);
    expect((await stranger.patch(`/v1/runs/${id}`, { status: "completed" })).body.status).toBe(
      "completed",
    );

    const [item] = await stranger.items(id);
    const comment = () =>
      stranger.post(`/v1/runs/${id}/items/${item.id}/feedback`, { comment: text(3000) });
    expect([(await comment()).status, codeOf(await comment())]).toEqual([201, FULL]);
  });

  it("counts every version of an agent, also after the agent is deleted", async () => {
    const { stranger } = await withBytes(50_000);
    const fields = { name: "Mine", system: text(20_000) };
    const { id } = (await stranger.post("/v1/agents", fields)).body;
    const edit = (version) => stranger.request("PUT", `/v1/agents/${id}`, { ...fields, version });
    expect([(await edit(1)).status, codeOf(await edit(2))]).toEqual([200, FULL]);
    await stranger.delete(`/v1/agents/${id}`);
    expect(codeOf(await stranger.post("/v1/agents", fields))).toEqual(FULL);
  });

  it("frees a session's bytes only when no fork keeps them, and only once", async () => {
    const { stack, stranger } = await withBytes(100_000);
    const fill = async (session) =>
      (await stranger.post("/v1/runs", clientRun(session, text(40_000)))).status;
    const [parent, other] = [await stranger.session(), await stranger.session()];
    expect(await fill(parent)).toBe(202);
    const fork = await parent.fork();
    await stranger.delete(parent.path);
    expect(await fill(other)).toBe(403);
    await stranger.delete(fork.path);
    // The sweeper's second pass over both.
    stack.skip(24 * 60 * 60_000);
    await expect.poll(() => stack.ports.sessions.get(fork.id), { timeout: 20_000 }).toBeUndefined();
    expect([await fill(other), await fill(other)]).toEqual([202, 403]);
  });

  it("counts the runs of a free agent", async () => {
    const { stack, stranger } = await withBytes(100_000, {
      agents: [new Agent({ name: "free", price: 0 })],
    });
    const input = { prompt: text(40_000) };
    await stranger.run("/free", input);
    const stored = async () =>
      (await stack.ports.spending.read(stranger.id, 0, ["storedBytes"])).storedBytes;
    await expect.poll(stored).toBeGreaterThan(80_000);
    expect(codeOf(await stranger.post("/free", input))).toEqual(FULL);
  });
});

describe("listeners", () => {
  /** Opens a stream, and tells whether it is held open or was answered as a poll. */
  async function listen({ url }, { key }, path) {
    const hangUp = new AbortController();
    onTestFinished(() => hangUp.abort());
    const response = await fetch(url + path, {
      headers: { "x-api-key": key },
      signal: hangUp.signal,
    });
    let text = "";
    for await (const chunk of response.body.values({ preventCancel: true })) {
      text += Buffer.from(chunk);
      if (text.includes(": heartbeat")) return { held: true, hangUp };
    }
    return { held: false, text };
  }
  // A heartbeat comes after a quarter of a stream's time.
  const runs = { streamMs: 4000 };

  it("holds one of a stranger's ten idle streams, and answers the others as polls", async () => {
    const { stack, stranger } = await strangerOn({ runs });
    const session = await stranger.session();
    await stranger.post("/v1/runs", clientRun(session, "An item"));
    const path = `${session.path}/events/stream`;
    const paying = `${(await stack.user.session()).path}/events/stream`;
    const ten = (who, path) =>
      Promise.all(Array.from({ length: 10 }, () => listen(stack, who, path)));
    const [streams, paid] = await Promise.all([ten(stranger, path), ten(stack.user, paying)]);

    const polls = streams.filter(({ held }) => !held);
    expect(polls).toHaveLength(9);
    for (const { text } of polls) expect(text).toMatch(/An item.*: poll\nretry: 2000\n\n$/s);
    expect(paid.filter(({ held }) => held)).toHaveLength(10);

    streams.find(({ held }) => held).hangUp.abort();
    const slot = { pk: `usage#${stranger.id}`, sk: "listener#0" };
    await expect.poll(() => stack.table.get(slot), { timeout: 10_000 }).toBeUndefined();
  });

  it("answers ?wait at once while the slot is taken, and has it back when its process has died", async () => {
    const { stack, stranger } = await strangerOn();
    const session = await stranger.session();
    const { id } = (await stranger.post("/v1/runs", { session_id: session.id, items: ["in"] }))
      .body;
    const now = stack.ports.now();
    await stack.ports.listeners.take(stranger.id, { slots: 1, now, until: now + 30_000 });
    const readsOfRun = async (wait) => {
      const before = stack.calls.length;
      expect((await stranger.get(`/agent/${id}?wait=${wait}`)).body.status).toBe("running");
      return stack.calls.slice(before).filter(({ body }) => body.includes(id)).length;
    };
    expect(await readsOfRun(25)).toBe(1);
    stack.skip(30_000);
    expect(await readsOfRun(0.2)).toBeGreaterThan(1);
  });

  it("lets the client stream and wait to the end by polls, without spinning", async () => {
    const { open, opened } = gate();
    async function* slowly() {
      yield "One, ";
      await opened;
      yield "two.";
    }
    const stack = await shippedStack(() => ({ text: slowly() }), {
      quotas: { funded: { listeners: 0 } },
    });
    const asked = { stream: 0, wait: 0 };
    const faregate = new Faregate({
      baseUrl: stack.url,
      apiKey: stack.user.key,
      maxRetries: 0,
      fetch(url, init) {
        if (url.includes("/stream") && ++asked.stream === 2) open();
        if (url.includes("wait=")) asked.wait++;
        return fetch(url, init);
      },
    });
    const { id } = await faregate.runs.create({ agent: "assistant", input: "Hi" });
    const waiting = faregate.runs.wait(id);
    const events = [];
    for await (const event of faregate.runs.stream(id)) events.push(event);

    expect(events.at(-1)).toMatchObject({ event: "done", data: { output: "One, two." } });
    expect(new Set(events.map((event) => event.id)).size).toBe(events.length);
    expect((await waiting).output).toBe("One, two.");
    expect(asked.stream).toBeLessThan(6);
    expect(asked.wait).toBeLessThan(9);
  });
});

it("turns stored agents off, and still shows, replays and deletes what was made before", async () => {
  const stack = await shippedStack();
  const { user } = stack;
  const { id } = (await user.post("/v1/agents", { name: "Mine" })).body;
  const run = await user.run(`/${id}`, hi, { "idempotency-key": "before" });
  const session = await user.session({ agent: id });
  const plans = { team: { name: "Team", priceUsd: 9, credits: 9, agents: ["intake", "stored"] } };
  await stack.restart({ storedAgents: false, plans });

  const refusals = [
    await user.post("/v1/agents", { name: "Another" }),
    await user.request("PUT", `/v1/agents/${id}`, { name: "Edited", version: 1 }),
    await user.post(`/${id}`, hi),
    await user.post("/v1/sessions", { agent: id }),
    await session.send("Hi"),
  ];
  expect(refusals.map(codeOf)).toEqual(refusals.map(() => [403, "stored_agents_off"]));
  expect((await user.get("/v1/catalog")).body).toMatchObject({
    stored_agents: false,
    plans: [{ agents: ["intake"] }],
  });
  expect((await user.all("/v1/agents")).filter(({ built_in }) => !built_in)).toEqual([]);

  expect((await user.post(`/${id}`, hi, { "idempotency-key": "before" })).body.id).toBe(run.id);
  expect((await user.get(`/v1/agents/${id}`)).body.name).toBe("Mine");
  expect((await user.delete(`/v1/agents/${id}`)).status).toBe(204);
});
