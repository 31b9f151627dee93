import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { Session, SessionEvent } from "@faregate/metadata";
import { Agent } from "faregate";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { gate, testStack } from "../support/stack.ts";
import { sizeOf, WRITES } from "../support/table.ts";

const echo = ({ messages }) => ({ thinking: "", text: `Re: ${messages.at(-1).text}` });
const said = (request) => request.messages.map(({ text }) => text);

it("takes one turn at a time, and builds each on the last, also after a restart", async () => {
  const model = gate();
  const { user, provider, restart } = await testStack({
    script: (request) => model.opened.then(() => echo(request)),
  });
  const session = await user.session();
  expect(Session.parse(await session.get())).toMatchObject({
    status: "idle",
    agent_id: "assistant",
    title: null,
    last_run: null,
  });

  const responses = await Promise.all(Array.from({ length: 8 }, () => session.send("One")));
  expect(responses.map(({ status }) => status).sort()).toEqual([202, ...new Array(7).fill(409)]);
  expect((await session.get()).status).toBe("processing");
  expect((await user.post(`${session.path}/archive`)).status).toBe(409);
  model.open();
  await user.wait(responses.find(({ status }) => status === 202).body.id);

  await restart();
  const run = await user.run("/v1/runs", { session_id: session.id, input: "Two" });
  expect(said(provider.requests[1])).toEqual(["One", "Re: One", "Two"]);
  expect(await session.get()).toMatchObject({
    status: "idle",
    title: "One",
    usage: { input_tokens: 200, output_tokens: 40 },
    last_run: { id: run.id, status: "completed" },
  });
  expect(await user.credits()).toEqual({ available: 8, held: 0 });
  expect(await user.all(`/v1/runs?session_id=${session.id}`)).toHaveLength(2);
});

it("replays a turn by its Idempotency-Key while the session is busy with it", async () => {
  const { user } = await testStack({ script: () => ({ text: "…", hang: true }) });
  const session = await user.session();
  const send = () => session.send("One", { "idempotency-key": "k" });
  const responses = [...(await Promise.all([send(), send(), send()])), await send()];
  expect(new Set(responses.map(({ status, body }) => `${status} ${body.id}`)).size).toBe(1);
});

it("stays free when a turn is refused for credits", async () => {
  const user = await (await testStack()).account({ credits: 0 });
  const session = await user.session();
  expect((await session.send("One")).status).toBe(402);
  expect([(await session.get()).status, await session.events()]).toEqual(["idle", []]);
});

it("keeps a failed turn in the events and out of the history, and can resume from its items", async () => {
  const { user, provider } = await testStack({ script: echo });
  const session = await user.session();
  await session.say("Good");
  const write = {
    text: "Saving.",
    calls: [{ name: "write_file", arguments: { path: "a", content: "1" } }],
  };
  provider.script = ({ messages }) => (messages.at(-1).role === "tool" ? { status: 400 } : write);
  const failed = await session.say("Bad");
  provider.script = echo;
  await session.say("Next");

  expect(said(provider.requests.at(-1))).toEqual(["Good", "Re: Good", "Next"]);
  expect(await session.files()).toEqual({});
  const events = (await session.events()).map((event) => SessionEvent.parse(event));
  expect(
    events.filter(({ type }) => type === "session.status_idle").map(({ status }) => status),
  ).toEqual(["completed", "failed", "completed"]);

  await session.rewind((await user.items(failed.id)).at(-1).id, true);
  await session.say("Go on");
  expect(said(provider.requests.at(-1))).toEqual([
    "Good",
    "Re: Good",
    "Bad",
    "Saving.",
    "Wrote 1 bytes to a.",
    "Go on",
  ]);
  expect(await session.files()).toEqual({ a: "1" });
  expect((await session.events()).slice(0, events.length)).toEqual(events);
});

it.each(["anthropic", "openai", "compatible"])(
  "gives %s a valid request after a fork at every item",
  async (dialect) => {
    const calls = ["a", "b"].map((path) => ({
      name: "write_file",
      arguments: { path, content: path },
    }));
    const script = (request) =>
      request.messages.at(-1).text === "Save"
        ? { thinking: "Plan.", text: "Saving.", calls }
        : echo(request);
    const stack = await testStack({ script, dialect });
    const user = await stack.account({ credits: 20 });
    const session = await user.session();
    await session.say("Save");
    const items = await session.items();
    expect(items.length).toBeGreaterThan(6);
    for (const [index, { id }] of items.entries()) {
      const fork = await session.fork(id);
      expect(await fork.items()).toEqual(items.slice(0, index + 1));
      expect((await fork.say("And now?")).status).toBe("completed");
    }
  },
);

it("lets intake ask a question before it scores", async () => {
  const { user, provider } = await testStack({
    script: () => ({
      calls: [{ name: "ask_user", arguments: { question: "What is the budget?" } }],
    }),
  });
  const session = await user.session({ agent: "intake" });
  expect(await session.say("We need a site")).toMatchObject({
    status: "completed",
    output: "What is the budget?",
  });
  expect((await session.items()).at(-1)).toMatchObject({
    role: "assistant",
    content: "What is the budget?",
  });

  const rating = { evidence: "Stated", level: "high" };
  const answer = {
    summary: "S",
    budget: rating,
    urgency: rating,
    fit: rating,
    company_size: rating,
    next_action: "Call",
    open_questions: [],
    reply: "Hi",
  };
  provider.script = () => ({ text: JSON.stringify(answer) });
  expect((await session.say("$50,000")).output.score).toBe(10);
  await session.say("Why that score?");
  expect(said(provider.requests.at(-1)).join()).toMatch(
    /We need a site.*What is the budget.*10\/10/s,
  );
});

it.each(["cancel", "archive"])(
  "is final after %s, and can still be read and forked",
  async (action) => {
    const { user } = await testStack({ script: echo });
    const session = await user.session();
    await session.say("One");
    const { status } = (await user.post(`${session.path}/${action}`)).body;
    expect(status).toBe(action === "cancel" ? "cancelled" : "archived");
    expect((await user.post(`${session.path}/${action}`)).body.status).toBe(status);
    expect(
      (await user.post(`${session.path}/${action === "cancel" ? "archive" : "cancel"}`)).status,
    ).toBe(409);
    expect((await session.send("Two")).status).toBe(409);
    expect((await session.rewind((await session.items())[0].id)).status).toBe(409);
    expect((await (await session.fork()).say("Two")).status).toBe("completed");
  },
);

it("cancels the turn in progress with the session", async () => {
  const { user, provider } = await testStack({ script: () => ({ text: "…", hang: true }) });
  const session = await user.session();
  const { id } = (await session.send("One")).body;
  await expect.poll(() => provider.requests.length).toBe(1);
  await user.post(`${session.path}/cancel`);
  expect((await user.wait(id)).status).toBe("cancelled");
});

describe("metadata", () => {
  const metadata = {
    session: z.strictObject({ customer: z.string(), seats: z.number().optional() }),
    run: z.strictObject({ ticket: z.number().optional() }),
  };
  const desk = new Agent({
    name: "desk",
    metadata,
    instructions: (context) => JSON.stringify(context.metadata),
  });

  it("is checked by the agent's schemas, merged by PATCH and cleared by null", async () => {
    const { user, provider } = await testStack({ config: { agents: [desk] } });
    const create = (fields) => user.post("/v1/sessions", { agent: "desk", metadata: fields });
    expect((await create({})).body.error.param).toBe("metadata.customer");
    expect((await create({ customer: "a", colour: 1 })).body.error.param).toBe("metadata.colour");

    const { id, path } = await user.session((await create({ customer: "a" })).body);
    expect((await user.patch(path, { metadata: { seats: 3 }, title: "T" })).body).toMatchObject({
      title: "T",
      metadata: { customer: "a", seats: 3 },
    });
    expect((await user.patch(path, { metadata: { customer: null } })).status).toBe(400);
    expect((await user.patch(path, { metadata: { seats: null } })).body.metadata).toEqual({
      customer: "a",
    });

    expect(
      (await user.post("/v1/runs", { session_id: id, input: "x", metadata: { other: 1 } })).status,
    ).toBe(400);
    await user.run("/v1/runs", { session_id: id, input: "x", metadata: { ticket: 7 } });
    expect(provider.requests[0].system).toBe('{"customer":"a","ticket":7}');
  });

  it("loses no field when PATCHes race", async () => {
    const { user } = await testStack();
    const session = await user.session();
    await Promise.all(
      [..."abcdefgh"].map((key) => user.patch(session.path, { metadata: { [key]: 1 } })),
    );
    expect(Object.keys((await session.get()).metadata)).toHaveLength(8);
  });

  it("filters lists, which page correctly", async () => {
    const { user } = await testStack();
    const ids = [];
    for (let index = 0; index < 60; index++) {
      ids.push(
        (
          await user.session({
            agent: index % 2 ? "intake" : "assistant",
            metadata: { group: index % 20, "a]b": "x y" },
          })
        ).id,
      );
    }
    const listed = async (query) =>
      (await user.all(`/v1/sessions?${query}`)).map(({ id }) => ids.indexOf(id));
    expect(await listed("metadata[group]=3&limit=2")).toEqual([43, 23, 3]);
    expect(await listed("metadata[group]=3&agent=assistant")).toEqual([]);
    expect(await listed("metadata[group]=4&metadata[a]b]=x+y&limit=1")).toEqual([44, 24, 4]);
    await user.post(`/v1/sessions/${ids[23]}/archive`);
    expect(await listed("metadata[group]=3&order_by=updated_at")).toEqual([23, 43, 3]);
    expect(await listed("status=archived")).toEqual([23]);
  });
});

describe("DELETE", () => {
  it("removes content of any size, keeps what a fork needs, and leaves the ledger whole", async () => {
    const { user, storedText } = await testStack({ script: echo });
    const session = await user.session({
      agent: "assistant",
      title: "PRIVATE title",
      metadata: { a: "PRIVATE field" },
    });
    await session.say("SHARED start");
    const fork = await session.fork();
    await user.patch(fork.path, { title: "Fork", metadata: null });
    const run = await session.say(`PRIVATE ${"x".repeat(400_000)} PRIVATE`);
    await user.post(`/v1/runs/${run.id}/items/${(await user.items(run.id))[0].id}/feedback`, {
      comment: "PRIVATE comment",
    });
    const ledger = await user.all("/v1/account/ledger");

    expect((await user.delete(session.path)).status).toBe(204);
    for (const path of [session.path, `${session.path}/items`, `/agent/${run.id}`])
      expect((await user.get(path)).status).toBe(404);
    expect(await user.all("/v1/runs")).toEqual([]);
    expect((await storedText()).includes("PRIVATE")).toBe(false);
    expect((await fork.items()).map(({ content }) => content)).toEqual([
      "SHARED start",
      "Re: SHARED start",
    ]);
    expect(await user.all("/v1/account/ledger")).toEqual(ledger);

    await user.delete(fork.path);
    expect((await storedText()).includes("SHARED")).toBe(false);
  });

  it.each([
    ["deleted", 0],
    ["deleted and forgotten", 3_600_000],
  ])("refuses a fork whose parent is %s while the fork is being made", async (_, laterMs) => {
    const stack = await testStack({ script: echo });
    const { user, ports } = stack;
    const parent = await user.session();
    await parent.say("PRIVATE");
    // The delete reads the family before the fork has joined it, so it keeps nothing for the fork.
    const { create } = ports.sessions;
    ports.sessions.create = async (draft) => {
      await user.delete(parent.path);
      stack.skip(laterMs);
      await sweep(ports);
      return create(draft);
    };

    expect((await user.post(`${parent.path}/fork`, {})).status).toBe(404);
    expect(await user.all("/v1/sessions")).toEqual([]);
    stack.skip(3_600_000);
    await expect.poll(() => sweep(ports).then(stack.storedText)).not.toContain("PRIVATE");
  });

  it("ends a turn in progress first", async () => {
    const { user, storedText, provider, ports } = await testStack({
      script: () => ({ text: "PRIVATE text", hang: true }),
    });
    const session = await user.session();
    const { id } = (await session.send("PRIVATE question")).body;
    await expect
      .poll(async () => (await user.get(`/agent/${id}`)).body.content)
      .toBe("PRIVATE text");
    await user.delete(session.path);
    await expect.poll(() => sweep(ports).then(() => storedText())).not.toContain("PRIVATE");
    expect(provider.requests[0].signal.aborted).toBe(true);
    expect((await user.credits()).held).toBe(0);
  });

  it("happens by itself when the time to live is over", async () => {
    const stack = await testStack({ script: echo });
    const session = await stack.user.session({ agent: "assistant", ttl_seconds: 3600 });
    await session.say("PRIVATE");
    await stack.restart();
    expect((await session.get()).status).toBe("idle");
    stack.skip(3_601_000);
    expect([
      (await stack.user.get(session.path)).status,
      await stack.user.all("/v1/sessions"),
    ]).toEqual([404, []]);
    await sweep(stack.ports);
    expect(await stack.storedText()).not.toContain("PRIVATE");
    stack.skip(3_600_000);
    await sweep(stack.ports);
    expect((await stack.dump()).filter(({ pk }) => pk.S.includes(session.id))).toEqual([]);
  });
});

describe("cost", () => {
  it("stores at most 11 times the bytes for 100 turns as for 10, and reads them in as few calls", async () => {
    const stack = await testStack({
      script: () => ({ text: "An answer of an ordinary length. ".repeat(10) }),
    });
    const user = await stack.account({ credits: 100 });
    const bytes = async () =>
      (await stack.dump()).reduce((sum, item) => sum + sizeOf({ M: item }), 0);
    const empty = await bytes();
    const session = await user.session();
    const seen = {};
    for (let turn = 1; turn <= 100; turn++) {
      await session.say(`Question ${turn}`);
      if (turn !== 10 && turn !== 100) continue;
      stack.calls.length = 0;
      await user.get(`${session.path}/items`);
      seen[turn] = {
        reads: stack.calls.filter(({ body }) => body.includes(session.id)).length,
        bytes: (await bytes()) - empty,
      };
    }
    expect(seen[100].bytes / seen[10].bytes).toBeLessThanOrEqual(11);
    expect(seen[100].reads).toBe(seen[10].reads);
  });

  it("forks 1,000 items with as many writes as 10", async () => {
    const { user, calls } = await testStack();
    const writes = [];
    for (const count of [10, 1000]) {
      const session = await user.session();
      const items = Array.from({ length: count }, (_, index) => ({
        role: "user",
        content: `${index}`,
      }));
      await user.post("/v1/runs", { session_id: session.id, items, status: "completed" });
      const last = (await session.items()).at(-1);
      calls.length = 0;
      const fork = await session.fork(last.id);
      writes.push(
        calls
          .filter(({ operation }) => WRITES.has(operation))
          .map(({ body }) => body.length < 2000),
      );
      expect(await fork.items()).toHaveLength(count);
    }
    expect(writes).toEqual([
      [true, true, true],
      [true, true, true],
    ]);
  });
});
