import { templateOf } from "@faregate/core/adapters/primary/http/openapi/parameters";
import { routesOf } from "@faregate/core/app/routes";
import { Agent, agents, tool } from "faregate";
import { Faregate } from "faregate/client";
import { expect, it } from "vitest";
import * as z from "zod";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { fakeStripe, STRIPE_ENV, sendEvent } from "../billing/shop.ts";
import { caller } from "../support/http.ts";
import { ADMIN_KEY, testStack } from "../support/stack.ts";
import { checker } from "./checker.ts";

const pay = tool({
  name: "pay",
  description: "Pays",
  parameters: z.object({}),
  needsApproval: true,
  execute: () => "Paid.",
});
const payer = new Agent({ name: "payer", tools: [pay], example: { prompt: "Pay" } });

/** The tour goes through the client wherever it has a method, so it checks those too. */
it("answers on every route as the document says", async () => {
  const stripe = await fakeStripe();
  const stack = await testStack({
    sdk: true,
    mail: true,
    config: { agents: [payer], trial: { perAddress: 100 }, signup: { enabled: true } },
    env: {
      ...STRIPE_ENV,
      STRIPE_BASE_URL: stripe.url,
      FAREGATE_ALLOW_LOOPBACK_WEBHOOKS: "true",
    },
  });
  const { url: baseUrl, provider } = stack;
  const checked = checker(await (await fetch(`${baseUrl}/openapi.json`)).json());
  const as = (apiKey?) => new Faregate({ baseUrl, apiKey, fetch: checked.fetch, maxRetries: 0 });
  const { admin } = as(ADMIN_KEY);
  const { id: accountId, api_key } = await admin.createAccount({ name: "Tour", credits: 1000 });
  const [user, anyone, raw] = [as(api_key), as(), caller(baseUrl, api_key, checked.fetch)];
  const calling = (name, args) => {
    provider.script = ({ messages }) =>
      messages.at(-1).role === "tool"
        ? { text: "Done." }
        : { thinking: "Hm.", calls: [{ name, arguments: args }] };
  };
  const drain = async (stream) => {
    for await (const _ of stream);
  };

  // The offline model writes an answer for any schema.
  const { ports } = stack;
  const scripted = ports.defaultModel;
  ports.defaultModel = "offline";
  const { trial } = await anyone.catalog();
  for (const { name, definition } of [...agents, payer]) {
    const run = (await raw.post(`/${name}?wait=25`, definition.example)).body;
    expect(run.status, name).toBe(name === "payer" ? "requires_action" : "completed");
    await Promise.all([raw.get(`/${name}`), raw.get(`/${name}/${run.id}`)]);
    if (!trial.agents.includes(name)) continue;
    const tried = await anyone.trial.start(name, "We need a booking site.");
    await anyone.trial.wait(tried);
    if (name !== "payer") await drain(anyone.trial.stream(tried));
  }
  const csv = new Blob(["metric,value\nVisits,3\n"], { type: "text/csv" });
  await user.runs.wait((await user.runs.upload("report", csv)).id);
  ports.defaultModel = scripted;

  calling("pay", {});
  const receiver = await loopbackServer((_, response) => response.end());
  const paid = await user.run("payer", "Pay", { approve: () => true, webhook_url: receiver.url });
  await user.runs.cancel((await user.run("payer", "Pay")).id);
  await Promise.all([raw.get(`/v1/runs/${paid.id}`), user.runs.get(paid.id), user.runs.list()]);
  await drain(user.runs.stream(paid.id, await user.runs.streamToken(paid.id)));
  await drain(user.runs.stream(paid.id, { lastEventId: "done" }));
  const [item] = await user.runs.items(paid.id).all();
  await user.runs.addFeedback(paid.id, item.id, { score: 1 });
  await Promise.all([user.runs.feedback(paid.id), user.runs.feedback(paid.id, { item: item.id })]);
  await expect.poll(() => user.runs.deliveries(paid.id).all()).not.toEqual([]);
  await Promise.all([user.webhooks.deliveries(), user.webhooks.secret()]);
  await user.webhooks.rotateSecret();

  const { sessions } = user;
  const { id } = await sessions.create({ agent: "assistant", metadata: { team: "a&b" } });
  calling("write_file", { path: "notes/a #1.md", content: "x" });
  const turn = await user.runs.wait((await sessions.send(id, "Write")).id);
  for (const [{ files }, owner] of [
    [user.runs, turn.id],
    [sessions, id],
  ]) {
    const [{ path }] = await files.list(owner).all();
    expect((await files.get(owner, path)).content).toBe("x");
  }
  const driven = await user.runs.create({ session_id: id, items: [{ type: "note" }, 3], state: 1 });
  await user.runs.keepAlive(driven.id);
  await user.runs.update(driven.id, { items: ["Out"], status: "completed" });
  await Promise.all([sessions.get(id), sessions.states(id), sessions.streamToken(id)]);
  await sessions.update(id, { title: "Tour" });
  expect(await sessions.list({ metadata: { team: "a&b" } }).all()).toHaveLength(1);
  const fork = await sessions.fork(id);
  await sessions.rewind(id, { to_item: (await sessions.items(id)).first_id });
  await Promise.all([sessions.events(id), sessions.cancel(fork.id)]);
  await sessions.archive(id);
  await drain(sessions.stream(id));
  await sessions.delete(fork.id);

  const first = await user.agents.create({ name: "Notes", memory: true });
  const stored = await user.agents.update(first.id, { ...first, system: "Keep notes." });
  calling("remember", { key: "tone", value: "c" });
  const own = (await raw.post(`/${stored.id}?wait=25`, { prompt: "Note" })).body;
  await Promise.all([raw.get(`/${stored.id}`), raw.get(`/${stored.id}/${own.id}`)]);
  await Promise.all([user.agents.list(), user.agents.environments()]);
  await Promise.all([user.agents.get(stored.id, { version: 1 }), user.agents.versions(stored.id)]);
  await user.memory.delete(stored.id, (await user.memory.list(stored.id)).first_id);
  await user.memory.clear(stored.id);

  await Promise.all([user.account.get(), user.account.ledger(), user.account.usage()]);
  await user.keys.revoke((await user.keys.create()).id);
  await user.keys.create({
    agents: ["intake"],
    max_credits: 1,
    expires_at: "2999-01-01T00:00:00Z",
  });
  await Promise.all([user.keys.list(), anyone.health(), anyone.billing.plans(), anyone.signUp()]);
  const { challenge } = await user.auth.sendCode("tour@example.com");
  await anyone.auth.verify({ challenge, code: stack.codeFor("tour@example.com") });
  const operator = as(ADMIN_KEY).auth;
  await operator.setEmail(accountId, "other@example.com");
  await Promise.all([user.auth.email(), operator.emailOf(accountId)]);
  await operator.removeEmail(accountId);
  await Promise.allSettled([anyone.auth.verify({ challenge, code: "000000" })]);
  await user.billing.checkout({ plan: "starter" });
  await user.billing.portal();
  await Promise.all([anyone.billing.prices(), admin.sync(accountId)]);
  await sendEvent(caller(baseUrl, undefined, checked.fetch), {
    id: "evt_1",
    type: "ping",
    data: { object: {} },
  });
  await admin.updateAccount(accountId, { name: "Tour" });
  await admin.grant(accountId, { amount: 1, reason: "Tour" });
  await admin.revokeKey(accountId, (await admin.createKey(accountId)).id);
  await Promise.all([admin.accounts(), admin.account(accountId), admin.keys(accountId)]);
  await Promise.all([admin.audit(accountId), admin.margins(), admin.marginsCsv()]);

  const limited = await admin.createAccount({ name: "One", credits: 2, limits: { open_runs: 1 } });
  calling("pay", {});
  await as(limited.api_key).run("payer", "Pay");
  const broke = await admin.createAccount({ name: "None" });
  await Promise.allSettled([
    user.run("intake", {}),
    anyone.account.get(),
    as(broke.api_key).run("intake", "Hi"),
    user.admin.accounts(),
    user.runs.get("run_none"),
    user.agents.update(first.id, first),
    as(limited.api_key).run("payer", "Pay"),
  ]);
  await user.agents.delete(stored.id);

  expect(checked.faults).toEqual([]);
  const routes = routesOf(ports, { adminKey: ADMIN_KEY });
  const names = routes.map(({ method, path }) => `${method} ${templateOf(path)}`);
  expect(names.filter((name) => !checked.succeeded.has(name))).toEqual([]);
  expect([...checked.refusals].sort()).toEqual([400, 401, 402, 403, 404, 409, 429]);
  expect(checked.events.size).toBe(6);
});
