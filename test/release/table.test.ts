// A table that a release wrote opens whole, and its runs finish. The tests of a release share one
// stack and run in order: the first reads what the others go on to change.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { startStack } from "@faregate/cli/local/stack";
import * as library from "faregate";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { caller } from "../support/http.ts";
import { testDatabase } from "../support/table.ts";
import { releases } from "./releases.ts";
import { ADMIN_KEY, startScenario, stripeReply, WEBHOOK_RETRY_MS } from "./scenario.ts";

const parseLines = (lines) =>
  lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

describe.each(releases)("the table of $version", ({ read }) => {
  const recording = JSON.parse(read("recording.json"));
  const { regular, subscriber, interrupted } = recording;
  const replies = parseLines(read("replies.jsonl"));
  const effects = [];
  const hooks = [];
  const users = {};
  const peer = createServer(async (request, response) => {
    const { url, headers } = request;
    const body = await text(request);
    if (url === "/hook") hooks.push({ headers, body });
    response.end(JSON.stringify(stripeReply({ url, body })));
  });
  let database: Awaited<ReturnType<typeof testDatabase>>;
  let stack: Awaited<ReturnType<typeof startScenario>>;

  beforeAll(async () => {
    // The stored times are absolute. This is when the webhook is due, and no approval has expired.
    const now = Date.parse(recording.at) + WEBHOOK_RETRY_MS;
    vi.useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true });
    await once(peer.listen(0, "127.0.0.1"), "listening");
    const peerUrl = `http://127.0.0.1:${peer.address().port}`;
    database = await testDatabase();
    const [TableName] = (await database.call("ListTables", {})).TableNames;
    // The webhook's port is the one thing that is changed.
    for (const Item of parseLines(read("table.jsonl").replaceAll(recording.peerUrl, peerUrl)))
      await database.call("PutItem", { TableName, Item });

    const effect = async (what) => effects.push(what) && "Done.";
    stack = await startScenario({ library, startStack, table: database.table, effect, peerUrl });
    users.admin = caller(stack.url, ADMIN_KEY);
    for (const [name, { key }] of Object.entries(recording.accounts))
      users[name] = caller(stack.url, key);
  });

  afterAll(async () => {
    await stack?.stop();
    await database?.close();
    peer.close();
    peer.closeAllConnections();
    vi.useRealTimers();
  });

  const timesOf = (what) => effects.filter((effect) => effect === what).length;

  async function approve(user, id) {
    const [{ call_id }] = (await user.wait(id)).required_action.approvals;
    await user.post(`/v1/runs/${id}/approvals`, { call_id, approve: true });
    return user.wait(id);
  }

  it("gives every reply that the release gave", async () => {
    expect(replies.length).toBeGreaterThan(0);
    for (const { as, path, body } of replies)
      expect.soft((await users[as].get(path)).body, path).toMatchObject(body);
    expect((await caller(stack.url, regular.revokedKey).get("/v1/account")).status).toBe(401);
  });

  it("knows the release's idempotency keys", async () => {
    const user = users.regular;
    const key = (name) => ({ "idempotency-key": name });
    const state = () => Promise.all([user.credits(), user.items(regular.driven)]);
    const before = await state();
    const grants = `/v1/admin/accounts/${recording.accounts.regular.id}/credits`;
    const repeats = [
      await user.post("/v1/runs", regular.request, key("run-1")),
      await users.admin.post(grants, regular.grant, key("grant-1")),
      await user.patch(`/v1/runs/${regular.driven}`, regular.write, key("write-1")),
    ];
    expect(repeats.filter(({ status }) => status >= 300)).toEqual([]);
    expect(repeats[0].body.id).toBe(regular.completed);
    expect(await state()).toEqual(before);
  });

  it("finishes the runs that a crash cut off, and repeats only an idempotent tool", async () => {
    const user = users.interrupted;
    const completed = (charged) => ({ status: "completed", credits: { charged, held: 0 } });
    expect(await user.wait(interrupted.unclaimed)).toMatchObject(completed(2));
    expect(await user.wait(interrupted.closing)).toMatchObject(completed(2));
    expect(await user.wait(interrupted.approved)).toMatchObject(completed(1));
    expect(await user.wait(interrupted.inIdempotentTool)).toMatchObject(completed(1));
    expect(await user.wait(interrupted.inTool)).toMatchObject(completed(1));
    expect(await user.wait(interrupted.cancelled)).toMatchObject({
      status: "cancelled",
      credits: { charged: 1 },
    });

    expect(effects.toSorted()).toEqual(["look_up", "pay 5"]);
    const prompts = stack.provider.requests.map(({ messages }) => messages[0].text);
    expect(prompts.sort()).toEqual(["Look up", "Mail two", "Pay 5", "Unclaimed"]);
    const { tools, messages } = stack.provider.requests.find(
      ({ messages }) => messages[0].text === "Mail two",
    );
    expect(tools.map(({ name }) => name)).toContain("send");
    expect(messages.filter(({ role }) => role === "tool").slice(1)).toMatchObject([
      { callId: "call_first", text: "Done." },
      { callId: "call_stuck", isError: true },
    ]);
    expect(await user.credits()).toEqual({ available: 90, held: 0 });
    expect((await user.get(`/v1/sessions/${interrupted.session}`)).body.status).toBe("idle");
  });

  it("delivers the webhook that was due, signed with the release's secret", async () => {
    const log = () => users.interrupted.all("/v1/webhook-deliveries");
    await expect
      .poll(log)
      .toMatchObject([{ status: "delivered", attempts: [{ status: 500 }, { status: 200 }] }]);
    const { secret } = replies.find(({ path }) => path.endsWith("/webhook-secret")).body;
    expect(
      hooks.map(({ body, headers }) => new Webhook(secret).verify(body, headers)),
    ).toMatchObject([{ type: "run.completed", data: { id: interrupted.hooked, output: "Hook" } }]);
  });

  it("goes on after an approval, and repeats no finished step", async () => {
    expect(await approve(users.regular, regular.waiting)).toMatchObject({
      output: "Pay 2 / Done.",
      credits: { charged: 1 },
    });
    expect(await approve(users.regular, regular.steps)).toMatchObject({
      output: "Order 42: Pay 3 / Done.",
      credits: { charged: 3 },
    });
    expect(["pay 2", "pay 3", "order"].map(timesOf)).toEqual([1, 1, 0]);
  });

  it("lets the client finish the run that it drives, by its run type", async () => {
    const end = (item) =>
      users.regular.patch(`/v1/runs/${regular.driven}`, { items: [item], status: "completed" });
    expect((await end({ role: "user" })).status).toBe(400);
    expect((await end({ role: "assistant", content: "Bye" })).body).toMatchObject({
      status: "completed",
      content: "Bye",
      credits: { charged: 1 },
    });
  });

  it("takes another turn in each session, with its history and files", async () => {
    async function said(id) {
      const { output } = await (await users.regular.session({ id })).say("Read");
      const told = output.split(" / ");
      return { prompts: told.filter((part) => /^[A-Z][a-z]+$/.test(part)), file: told.at(-1) };
    }
    expect(await said(regular.session)).toEqual({
      prompts: ["Draft", "Thanks", "Read"],
      file: "first",
    });
    expect(await said(regular.fork)).toEqual({
      prompts: ["Draft", "Revise", "Annotate", "Read"],
      file: "second",
    });
    expect(await said(regular.orphan)).toEqual({ prompts: ["Draft", "Read"], file: "first" });
  });

  it("runs both versions of the stored agent, and shows an agent its notes", async () => {
    const user = users.regular;
    const hi = { prompt: "Hi" };
    const pinned = await user.session({ id: regular.pinnedSession });
    expect((await pinned.say("Hi")).output).toBe("One / Hi");
    expect((await user.run(`/${regular.storedAgent}`, hi)).output).toBe("Two / Hi");
    expect((await user.run("/butler", hi)).output).toContain("Green tea");
  });

  it("goes on with the subscription and the pack", async () => {
    const user = users.subscriber;
    const available = async () => (await user.credits()).available;
    const [monthly, pack, spent] = [500, 100, 2];
    for (const event of subscriber.events) await stack.sendStripeEvent(event);
    expect(await user.credits()).toEqual({ available: monthly + pack - spent, held: 1 });

    // The credit that the run holds is last month's, so it expires and does not come back.
    await user.post(`/v1/runs/${subscriber.waiting}/cancel`);
    expect(await user.credits()).toEqual({ available: monthly + pack - spent, held: 0 });
    await stack.sendStripeEvent(subscriber.packRefund);
    expect(await available()).toBe(monthly - spent);
    await stack.sendStripeEvent(subscriber.thirdMonth);
    expect(await available()).toBe(monthly);
    expect((await user.post("/v1/billing/portal")).body.url).toBe(
      `https://stripe.example/cus_${recording.accounts.subscriber.id}`,
    );
  });

  it("ends with each run charged once, a clean audit and no error", async () => {
    for (const [name, { id }] of Object.entries(recording.accounts)) {
      const charges = (await users[name].all("/v1/account/ledger")).filter(
        ({ type, amount }) => type === "charge" && amount !== 0,
      );
      const charged = (await users[name].all("/v1/runs")).filter(
        ({ credits }) => credits.charged > 0,
      );
      for (const run of charged) {
        const amounts = charges
          .filter(({ run_id }) => run_id === run.id)
          .map(({ amount }) => amount);
        expect(amounts).toEqual([-run.credits.charged]);
      }
      expect((await users[name].credits()).held).toBe(0);
      expect((await users.admin.get(`/v1/admin/accounts/${id}/audit`)).body.problems).toEqual([]);
    }
    expect([...stack.errors, ...stack.provider.refusals]).toEqual([]);
  });
});
