// What the customers of a release do while it is recorded.
import { setTimeout as sleep } from "node:timers/promises";
import { eventsFor } from "../billing/stripe-fixtures.ts";
import { caller } from "../support/http.ts";
import { ADMIN_KEY } from "./scenario.ts";

async function ok(request) {
  const { status, body } = await request;
  if (status >= 300) throw new Error(`${status} ${JSON.stringify(body)}`);
  return body;
}

async function until(isDone) {
  for (let tries = 0; !(await isDone()); tries++) {
    if (tries > 500) throw new Error(`It never happened: ${isDone}`);
    await sleep(20);
  }
}

const approve = (user, { id, required_action }) =>
  ok(
    user.post(`/v1/runs/${id}/approvals`, {
      call_id: required_action.approvals[0].call_id,
      approve: true,
    }),
  );

/** Gives the keys and ids that the tests need, and what the API says about all that is at rest. */
export async function fillTable({ stack, peerUrl, cuts, stuck }) {
  const admin = caller(stack.url, ADMIN_KEY);
  const users = {};
  for (const [name, credits] of Object.entries({ regular: 100, subscriber: 0, interrupted: 100 })) {
    const { id, api_key } = await ok(admin.post("/v1/admin/accounts", { name, credits }));
    users[name] = Object.assign(caller(stack.url, api_key), { id });
  }
  const { regular, subscriber, interrupted } = users;
  const recorded = {
    accounts: Object.fromEntries(
      Object.entries(users).map(([name, { id, key }]) => [name, { id, key }]),
    ),
    regular: {
      ...(await manageAccount(regular, admin)),
      ...(await runAgents(regular)),
      ...(await holdSessions(regular)),
      ...(await driveRuns(regular)),
    },
    subscriber: await subscribe(subscriber, stack),
    interrupted: await interruptRuns(interrupted, { peerUrl, cuts, stuck }),
  };
  const replies = [];
  const ask = async (as, path) => {
    const body = await ok((users[as] ?? admin).get(path));
    replies.push({ as, path, body });
    return body;
  };
  for (const name of ["regular", "subscriber"]) {
    await readAccount((path) => ask(name, path));
    await ask("admin", `/v1/admin/accounts/${users[name].id}`);
  }
  for (const path of ["", "/versions", "?version=1"])
    await ask("regular", `/v1/agents/${recorded.regular.storedAgent}${path}`);
  await ask("regular", "/v1/agents/butler/memory");
  await ask("regular", "/v1/runs?agent=payer");
  await ask("interrupted", "/v1/account/webhook-secret");
  return { ...recorded, replies };
}

async function manageAccount(user, admin) {
  const path = `/v1/admin/accounts/${user.id}`;
  await ok(admin.patch(path, { limits: { open_runs: 50 } }));
  const grant = { amount: 7, reason: "Goodwill" };
  await ok(admin.post(`${path}/credits`, grant, { "idempotency-key": "grant-1" }));
  const revoked = await ok(user.post("/v1/keys", { name: "Revoked" }));
  await ok(user.delete(`/v1/keys/${revoked.id}`));
  return { grant, revokedKey: revoked.api_key };
}

async function runAgents(user) {
  const request = { agent: "echo", input: "Hello", metadata: { order: 7 } };
  const completed = await user.run("/v1/runs", request, { "idempotency-key": "run-1" });
  const [, answer] = await user.items(completed.id);
  const feedback = { score: 1, comment: "Good" };
  await ok(user.post(`/v1/runs/${completed.id}/items/${answer.id}/feedback`, feedback));
  await user.run("/echo", { prompt: "Fail" });
  await user.run("/echo", { prompt: "Break" });
  await user.run("/echo", { prompt: "A large café. ".repeat(400) });
  await user.run("/meter", { prompt: "Count" });
  await user.run("/butler", { prompt: "Remember" });
  await user.run("/clerk", { prompt: "Hand over" });
  const approved = await user.run("/payer", { prompt: "Pay 1" });
  await user.wait((await approve(user, approved)).id);

  const { id: storedAgent } = await ok(user.post("/v1/agents", { name: "Mine", system: "One" }));
  const pinned = await user.session({ agent: storedAgent });
  const second = { version: 1, name: "Mine", system: "Two", tools: ["list_files"] };
  await ok(user.request("PUT", `/v1/agents/${storedAgent}`, second));
  await user.run(`/${storedAgent}`, { prompt: "Hello" });
  return {
    request,
    completed: completed.id,
    waiting: (await user.run("/payer", { prompt: "Pay 2" })).id,
    steps: (await user.run("/buyer", { prompt: "Pay 3" })).id,
    storedAgent,
    pinnedSession: pinned.id,
  };
}

async function holdSessions(user) {
  const session = await user.session({
    agent: "assistant",
    title: "Plan",
    metadata: { team: "a" },
  });
  await session.say("Draft");
  const drafted = (await session.items()).at(-1);
  await session.say("Revise");
  const fork = await session.fork();
  await fork.say("Annotate");
  await ok(session.rewind(drafted.id, true));
  await session.say("Thanks");

  const deleted = await user.session();
  await deleted.say("Draft");
  const kept = (await deleted.items()).at(-1);
  await deleted.say("Annotate");
  await ok(deleted.rewind(kept.id, false));
  const orphan = await deleted.fork();
  await ok(user.delete(deleted.path));
  await ok(user.post(`${(await user.session()).path}/archive`));
  return { session: session.id, fork: fork.id, orphan: orphan.id };
}

async function driveRuns(user) {
  const { id: session_id } = await user.session({ agent: "remote" });
  const start = (content) =>
    ok(user.post("/v1/runs", { session_id, items: [{ role: "user", content }] }));
  const end = {
    items: [{ role: "assistant", content: "Hello" }],
    state: { step: 1 },
    status: "completed",
  };
  await ok(user.patch(`/v1/runs/${(await start("Hi")).id}`, end));
  const { id } = await start("Again");
  const write = { items: [{ type: "thought" }], state: { step: 2 } };
  await ok(user.patch(`/v1/runs/${id}`, write, { "idempotency-key": "write-1" }));
  return { driven: id, write };
}

/** A month ends while a run holds one of its credits. */
async function subscribe(user, { sendStripeEvent }) {
  const events = eventsFor(user.id, Math.floor(Date.now() / 1000));
  const plan = "professional";
  const first = [
    events.created(0, plan, "active"),
    events.paid(0, "in_1", plan),
    events.packCompleted("pi_1", "paid"),
  ];
  const second = [events.updated(1, plan, "active", 2), events.paid(1, "in_2", plan, 2)];
  await ok(user.post("/v1/billing/checkout", { plan }));
  for (const event of first) await sendStripeEvent(event);
  const waiting = await user.run("/payer", { prompt: "Pay 4" });
  for (const event of second) await sendStripeEvent(event);
  await user.run("/echo", { prompt: "Hello" });
  return {
    waiting: waiting.id,
    events: [...first, ...second],
    packRefund: events.refunded("pi_1", 100),
    thirdMonth: events.paid(2, "in_3", plan, 3),
  };
}

/** Leaves a run at each point where a process can die, and a webhook that has failed once. */
async function interruptRuns(user, { peerUrl, cuts, stuck }) {
  const hooked = await user.run("/v1/runs", {
    agent: "echo",
    input: "Hook",
    webhook_url: `${peerUrl}/hook`,
  });
  await until(async () => (await user.all("/v1/webhook-deliveries"))[0]?.attempts[0]?.status);

  const start = async (agent, input) => (await ok(user.post("/v1/runs", { agent, input }))).id;
  const asked = await user.run("/payer", { prompt: "Pay 5" });
  cuts.push(
    { title: "Pay 5", before: "working" },
    { title: "Unclaimed", before: "working" },
    { title: "Closing", before: "closed" },
  );
  const session = await user.session({ agent: "mailer" });
  const runs = {
    approved: (await approve(user, asked)).id,
    unclaimed: await start("echo", "Unclaimed"),
    closing: await start("echo", "Closing"),
    inTool: await start("clerk", "Mail two"),
    inIdempotentTool: (await ok(session.send("Look up"))).id,
    cancelled: await start("mailer", "Mail one"),
  };
  await until(() => stuck.length === Object.keys(runs).length);
  await ok(user.post(`/v1/runs/${runs.cancelled}/cancel`));
  return { ...runs, hooked: hooked.id, session: session.id };
}

async function readAccount(get) {
  for (const path of ["account", "account/ledger?limit=100", "account/usage", "keys"])
    await get(`/v1/${path}`);
  for (const { id } of (await get("/v1/runs?limit=100")).data) {
    for (const part of ["items", "feedback"]) await get(`/v1/runs/${id}/${part}`);
  }
  for (const { id } of (await get("/v1/sessions")).data) {
    const path = `/v1/sessions/${id}`;
    for (const part of ["items", "events", "states"]) await get(`${path}/${part}?limit=100`);
    for (const file of (await get(`${path}/files`)).data) await get(`${path}/files/${file.path}`);
  }
}
