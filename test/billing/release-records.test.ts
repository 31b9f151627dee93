// Each test starts from the subscriber's real records in the table of release 0.1.0. They are edited
// only into states that the release also wrote.
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { expect, it } from "vitest";
import { releases } from "../release/releases.ts";
import { caller } from "../support/http.ts";
import { livingShop } from "./shop.ts";
import { StripeCustomer } from "./stripe-customer.ts";

const { read } = releases.find(({ version }) => version === "0.1.0");
const recording = JSON.parse(read("recording.json"));
const { id, key } = recording.accounts.subscriber;
const PERIOD_END = 1_803_016_525;

/** `edit` gets the account's item and its billing record. The subscriber has 498 + 100 credits. */
async function upgraded(edit = (_account, _billing) => {}, options = {}) {
  const shop = await livingShop(options);
  const { stack, stripe, clock } = shop;
  clock.seconds = Math.ceil(Date.parse(recording.at) / 1000);
  const items = read("table.jsonl")
    .split("\n")
    .filter((line) => line.includes(id))
    .map((line) => JSON.parse(line));
  const [account, record] = ["account", "billing"].map((sk) =>
    items.find((item) => item.sk.S === sk),
  );
  const billing = JSON.parse(record.json.S);
  edit(account, billing);
  record.json.S = JSON.stringify(billing);
  const { TableName } = stack.calls
    .map(({ body }) => JSON.parse(body))
    .find((body) => body.TableName);
  for (const Item of items) await stack.answer("PutItem", JSON.stringify({ TableName, Item }));

  const user = caller(stack.url, key);
  const atStripe = new StripeCustomer(stripe, clock, id);
  return { ...shop, user, atStripe, account: async () => (await user.get("/v1/account")).body };
}

function onPlan(plan, account, billing) {
  account.standing.M.plan = { S: plan };
  Object.values(billing.subscriptions)[0].plan = plan;
}

it("keeps the month's credits and what was spent of them, and adds the grace", async () => {
  const { account, clock, wait } = await upgraded();
  const before = {
    plan: "professional",
    credits: { available: 598 },
    monthly_credits: { remaining: 498 },
  };
  expect(await account()).toMatchObject(before);
  clock.seconds = PERIOD_END;
  expect(await account()).toMatchObject(before);
  wait(7);
  expect(await account()).toMatchObject({ plan: null, credits: { available: 100 } });
});

it("takes back a month that the release sold when it is refunded, part by part", async () => {
  const { account, send } = await upgraded();
  const balances = [];
  for (const amount_refunded of [20, 50]) {
    const object = { payment_intent: `pi_in_2_${id}`, amount: 100, amount_refunded };
    await send({ id: "evt", type: "charge.refunded", data: { object } });
    balances.push((await account()).credits.available);
  }
  expect(balances).toEqual([498, 348]);
});

it("does not give a month again that the release has expired", async () => {
  const { account, clock } = await upgraded((item) => {
    Object.assign(item.period.M, {
      allowance: { N: "0" },
      sequence: { N: "0" },
      over: { BOOL: true },
    });
  });
  clock.seconds = PERIOD_END + 60;
  expect(await account()).toMatchObject({ credits: { available: 598 }, monthly_credits: null });
});

it("ends an unlimited plan that was never paid for, and keeps one that was", async () => {
  const paid = await upgraded((account, billing) => onPlan("agency", account, billing));
  const bounced = await upgraded((account, billing) => {
    onPlan("agency", account, billing);
    billing.period = null;
  });
  expect([(await paid.account()).unlimited, (await bounced.account()).unlimited]).toEqual([
    true,
    false,
  ]);
});

it("knows of a pack that the release sold, and so keeps its agents", async () => {
  const { user } = await upgraded((account, billing) => onPlan("starter", account, billing));
  expect((await user.run("/assistant", { prompt: "Hi" })).status).toBe("completed");
});

it("finishes a month's grant that a crash of the release left open", async () => {
  const { stack, account } = await upgraded();
  const period = { endsAt: PERIOD_END * 1000, sequence: 9 };
  const grant = { id: "grant_open", accountId: id, amount: 700, period, reason: "Monthly credits" };
  await stack.ports.grants.create({ ...grant, createdAt: 1, phase: "crediting" });
  await sweep(stack.ports);
  expect((await stack.ports.accounts.get(id)).available).toBe(798);
  expect((await account()).subscription.paid).toBe(true);
});

it("asks Stripe an hour later for what the release did not keep", async () => {
  const { stack, stripe, clock, atStripe, account } = await upgraded();
  await account();
  // The release's own invoice, as Stripe has it: for two seats.
  const invoice = structuredClone(recording.subscriber.events.at(-1).data.object);
  Object.assign(invoice, { status: "paid", currency: "usd", total: 69_800, amount_paid: 69_800 });
  Object.assign(invoice.lines.data[0], { quantity: 2 });
  stripe.invoices.set(invoice.id, { ...invoice, customer: atStripe.id });
  clock.seconds += 3600;
  await sweep(stack.ports);
  expect((await account()).credits.available).toBe(1098);
  expect((await stack.admin.get("/v1/admin/margins")).body.total.received_usd).toBe(698);
});

it("finds out from Stripe that the release's purchases were of test mode", async () => {
  const env = { STRIPE_SECRET_KEY: "sk_live_abcdef123456" };
  const { stripe, user, atStripe, account } = await upgraded(undefined, { env });
  stripe.customers.set(atStripe.id, { id: atStripe.id, livemode: false });
  expect((await user.post("/v1/billing/checkout", { plan: "starter" })).status).toBe(200);
  expect(await account()).toMatchObject({ plan: null, credits: { available: 0 } });
});
