import { stripePayments } from "@faregate/core/adapters/secondary/stripe/stripe-payments";
import { createApi } from "@faregate/core/app/api";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { requestOf } from "@faregate/functions/adapters/primary/rest-request";
import { Account } from "@faregate/metadata";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { restEvent } from "../../infra/test/support/events.ts";
import { caller } from "../support/http.ts";
import { gate, testStack } from "../support/stack.ts";
import { STRIPE_ENV, sendEvent, shop } from "./shop.ts";
import { DAY, eventsFor } from "./stripe-fixtures.ts";

const hi = { prompt: "Hi" };
const MONTH_MS = 30 * DAY * 1000;

it("takes a stranger from sign-up through checkout to a paid run", async () => {
  const { stack, stripe, anyone, send, start } = await shop();
  const { status, body } = await anyone.post("/v1/signup", {
    name: "New",
    email: "owner@example.com",
  });
  const user = caller(stack.url, body.api_key);
  expect([status, (await user.post("/assistant", hi)).status]).toEqual([201, 402]);

  expect(
    (
      await user.post("/v1/billing/checkout", {
        plan: "professional",
        success_url: "https://example.com",
      })
    ).status,
  ).toBe(400);
  expect((await user.post("/v1/billing/checkout", { plan: "professional" })).body).toEqual({
    url: "https://checkout.example/cs_1",
  });
  expect(stripe.checkouts.get("cs_1").params).toMatchObject({
    mode: "subscription",
    customer: `cus_${body.id}`,
    "line_items[0][price]": "price_professional",
    "subscription_data[metadata][account_id]": body.id,
    success_url: `${stack.url}/#/account?checkout=success`,
  });

  const events = eventsFor(body.id, start);
  await send(events.created(0, "professional", "active"), events.paid(0, "in_1", "professional"));
  expect((await user.run("/assistant", hi)).credits.charged).toBe(1);
  const periodEnd = new Date(start * 1000 + MONTH_MS).toISOString();
  expect(Account.parse((await user.get("/v1/account")).body)).toMatchObject({
    plan: "professional",
    credits: { available: 499 },
    monthly_credits: { remaining: 499, expires_at: periodEnd },
    subscription: { status: "active", period_end: periodEnd },
  });
  expect((await user.post("/v1/billing/portal")).body.url).toBe(
    `https://portal.example/cus_${body.id}`,
  );
});

it("sells a pack, whose event carries what the checkout was given", async () => {
  const { stripe, customer } = await shop();
  const { user } = await customer();
  await user.post("/v1/billing/checkout", { pack: "large" });
  expect(stripe.checkouts.get("cs_1").params).toMatchObject({
    mode: "payment",
    "line_items[0][price_data][unit_amount]": "10900",
    "metadata[account_id]": user.id,
    "metadata[credits]": "100",
  });
  expect((await user.post("/v1/billing/checkout", { pack: "constructor" })).body.error.param).toBe(
    "pack",
  );
});

it("says that billing is off until it is set up", async () => {
  const { user } = await testStack();
  for (const path of ["checkout", "portal", "webhook"]) {
    expect(await user.post(`/v1/billing/${path}`, { plan: "starter" })).toMatchObject({
      status: 503,
      body: { error: { code: "billing_off" } },
    });
  }
});

it("refuses an event with a wrong, old or missing signature", async () => {
  const { anyone, customer } = await shop();
  const { user, events } = await customer();
  const event = events.packCompleted("pi_1", "paid");
  const responses = [
    await sendEvent(anyone, event, "whsec_other"),
    await sendEvent(anyone, event, undefined, 1000),
    await anyone.post("/v1/billing/webhook", event),
  ];
  expect(responses.map(({ status }) => status)).toEqual([400, 400, 400]);
  expect((await user.credits()).available).toBe(0);
});

it("verifies an event that the gateway passes on in base64", async () => {
  const { stack, customer } = await shop();
  const { user, events } = await customer();
  const api = createApi(stack.ports, { payments: stripePayments(STRIPE_ENV, stack.ports.config) });
  const gateway = {
    post(target, payload, headers) {
      const event = restEvent({
        stage: "dev",
        method: "POST",
        target,
        headers: Object.entries(headers),
        body: Buffer.from(payload),
      });
      expect(event.isBase64Encoded).toBe(true);
      return api.fetch(requestOf(event, new AbortController().signal));
    },
  };
  expect((await sendEvent(gateway, events.packCompleted("pi_1", "paid"))).status).toBe(200);
  expect((await user.credits()).available).toBe(100);
});

it("grants once when one paid-invoice event arrives twice, in turn and at once", async () => {
  const { send, customer } = await shop();
  const { user, events } = await customer();
  const event = events.paid(0, "in_1", "starter");
  await Promise.all([send(event), send(event), send(event)]);
  await send(event);
  expect(await user.all("/v1/account/ledger")).toMatchObject([{ type: "grant", amount: 100 }]);
});

it("ignores another stage's events, and fails one with an unknown price so that it comes again", async () => {
  const { stack, stripe, anyone, send, customer, start } = await shop();
  await send(
    eventsFor("acct_11111111-1111-1111-1111-111111111111", start).paid(0, "in_1", "starter"),
    { id: "evt", type: "price.created", data: { object: {} } },
  );
  const { events } = await customer();
  expect((await sendEvent(anyone, events.paid(0, "in_1", "forgotten"))).status).toBe(500);
  stripe.down = true;
  expect((await sendEvent(anyone, events.refunded("pi_in_1", 100))).status).toBe(500);
  expect(stack.logs.filter(({ event }) => event === "stripe_event_failed")).toHaveLength(2);
  expect(JSON.stringify(stack.logs)).not.toContain("abcdef123456");
});

describe("shuffled and doubled events end at one plan and balance", () => {
  const subscribed = (e, plan = "starter") => [
    e.created(0, plan, "incomplete"),
    e.updated(0, plan, "active"),
    e.paid(0, "in_1", plan),
  ];
  const upgraded = (e) => [
    ...subscribed(e),
    e.updated(5, "professional", "active"),
    e.prorated(5, "in_up", "starter", "professional"),
  ];
  it.for([
    [
      "a purchase, with `updated` and `created` in the same second",
      subscribed,
      { plan: "starter", available: 100 },
    ],
    [
      "a payment that is not complete",
      (e) => [e.created(0, "agency", "incomplete")],
      { plan: null, available: 0 },
    ],
    [
      "a renewal",
      (e) => [
        ...subscribed(e),
        e.updated(9, "starter", "active", 2),
        e.paid(9, "in_2", "starter", 2),
      ],
      { plan: "starter", available: 100 },
    ],
    ["an upgrade", upgraded, { plan: "professional", available: 500 }],
    [
      "an upgrade that is refunded",
      (e) => [...upgraded(e), e.refunded("pi_in_up", 100)],
      { plan: "starter", available: 100 },
    ],
    [
      "a downgrade at renewal",
      (e) => [
        ...upgraded(e),
        e.updated(9, "starter", "active", 2),
        e.paid(9, "in_2", "starter", 2),
      ],
      { plan: "starter", available: 100 },
    ],
    [
      "an old price",
      (e) => subscribed(e, "professional_old"),
      { plan: "professional", available: 500 },
    ],
    [
      "a failed payment",
      (e) => [
        ...subscribed(e, "agency"),
        e.failed(9, "in_2", "agency", 2),
        e.updated(9, "agency", "past_due", 2),
      ],
      { plan: "agency", available: 0 },
    ],
    [
      "a failed payment that is then made",
      (e) => [
        ...subscribed(e, "agency"),
        e.failed(9, "in_2", "agency", 2),
        e.updated(9, "agency", "past_due", 2),
        e.paid(9, "in_2", "agency", 2),
        e.updated(12, "agency", "active", 2),
      ],
      { plan: "agency", available: 0, unlimited: true },
    ],
    [
      "a cancellation",
      (e) => [...subscribed(e), e.updated(7, "starter", "active"), e.deleted(7, "starter")],
      { plan: null, available: 100 },
    ],
    [
      "a disputed unlimited plan",
      (e) => [...subscribed(e, "agency"), e.disputed("pi_in_1")],
      { plan: "agency", available: 0 },
    ],
    [
      "delayed payments",
      (e) => [
        e.packCompleted("pi_1", "unpaid"),
        e.packPaidLater("pi_1"),
        e.packCompleted("pi_2", "unpaid"),
        e.packFailed("pi_2"),
      ],
      { plan: null, available: 100 },
    ],
    [
      "partial refunds",
      (e) => [e.packCompleted("pi_1", "paid"), e.refunded("pi_1", 7), e.refunded("pi_1", 29)],
      { plan: null, available: 71 },
    ],
    [
      "a dispute that is lost",
      (e) => [
        e.packCompleted("pi_1", "paid"),
        e.refunded("pi_1", 50),
        e.disputed("pi_1"),
        e.disputeClosed("pi_1", "lost"),
      ],
      { plan: null, available: 0 },
    ],
    [
      "a dispute that is won",
      (e) => [...subscribed(e), e.disputed("pi_in_1"), e.disputeClosed("pi_in_1", "won")],
      { plan: "starter", available: 100 },
    ],
  ])("after %s", async ([, story, expected]) => {
    const { send, customer } = await shop();
    const count = story(eventsFor("", 0)).length;
    const twice = Array.from({ length: count * 2 }, (_, index) => index % count);
    const orders = fc.shuffledSubarray(twice, { minLength: twice.length });
    const property = fc.asyncProperty(orders, fc.constantFrom(1, 1, 3), async (order, atOnce) => {
      const { events, account } = await customer();
      const all = story(events);
      for (let index = 0; index < order.length; index += atOnce) {
        await Promise.all(order.slice(index, index + atOnce).map((which) => send(all[which])));
      }
      const { plan, credits, unlimited } = await account();
      expect({ plan, available: credits.available, unlimited }).toEqual({
        unlimited: false,
        ...expected,
      });
    });
    await fc.assert(property, {
      seed: 1,
      numRuns: Number(process.env.SCHEDULES ?? 6),
      examples: [[twice.toReversed(), 1]],
    });
  });

  it.each([false, true])(
    "after two updates in one second, by asking Stripe (reversed: %s)",
    async (reversed) => {
      const { send, customer, stripe } = await shop();
      const { events, account } = await customer();
      const truth = events.subscription("professional", "active");
      stripe.subscriptions.set(truth.id, truth);
      const pair = [
        events.updated(5, "agency", "active"),
        events.updated(5, "professional", "active"),
      ];
      await send(...(reversed ? pair.toReversed() : pair), ...pair);
      expect((await account()).plan).toBe("professional");
    },
  );
});

describe("monthly credits", () => {
  it("are spent first and expire at the period's end if there is no grace, with or without the sweeper; bought ones stay", async () => {
    const { stack, send, customer } = await shop({ config: { billing: { graceDays: 0 } } });
    const customers = [await customer(7), await customer(7)];
    for (const { user, events } of customers) {
      await send(events.paid(0, "in_1", "professional"));
      await user.run("/assistant", hi);
    }
    stack.skip(MONTH_MS);
    expect(await customers[0].account()).toMatchObject({
      credits: { available: 7 },
      monthly_credits: null,
    });
    await sweep(stack.ports);
    expect((await stack.ports.accounts.get(customers[1].user.id)).available).toBe(7);
    expect((await customers[1].user.all("/v1/account/ledger"))[0]).toMatchObject({
      type: "expiry",
      amount: -499,
    });
  });

  it("are not carried into the next period by a run that holds them", async () => {
    const model = gate();
    const script = ({ messages }) =>
      model.opened.then(() => (messages[0].text === "Fail" ? { status: 400 } : { text: "Ok." }));
    const { send, customer } = await shop({ script });
    const { user, events, account } = await customer(7);
    await send(events.paid(0, "in_1", "professional"));
    const runs = await Promise.all(
      ["Fail", "Work"].map((prompt) => user.post("/assistant", { prompt })),
    );
    await send(events.paid(9, "in_2", "professional", 2));
    expect(await user.credits()).toEqual({ available: 507, held: 2 });

    model.open();
    for (const { body } of runs) await user.wait(body.id);
    expect(await account()).toMatchObject({
      credits: { available: 507, held: 0 },
      monthly_credits: { remaining: 500 },
    });
  });
});

it("leaves a debt when spent credits are refunded", async () => {
  const { send, customer } = await shop();
  const { user, events } = await customer();
  await send(events.packCompleted("pi_1", "paid"));
  await user.run("/assistant", hi);
  await send(events.refunded("pi_1", 100));
  expect([(await user.credits()).available, (await user.post("/assistant", hi)).status]).toEqual([
    -1, 402,
  ]);
});

describe("a second subscription", () => {
  const checkout = (user) => user.post("/v1/billing/checkout", { plan: "starter" });

  it("cannot come from several checkouts at once, since only one stays open", async () => {
    const { stripe, customer } = await shop();
    const { user } = await customer();
    await Promise.all(Array.from({ length: 6 }, () => checkout(user)));
    expect([...stripe.checkouts.values()].filter(({ status }) => status === "open")).toHaveLength(
      1,
    );
  });

  it("is refused once a checkout is paid, before its events too, and allowed after a cancellation", async () => {
    const { stripe, send, customer } = await shop();
    const { user, events } = await customer();
    await checkout(user);
    Object.assign(stripe.checkouts.get("cs_1"), {
      status: "complete",
      subscription: events.subscription("starter", "active").id,
    });
    expect((await checkout(user)).body.error.code).toBe("already_subscribed");
    await send(events.created(0, "starter", "active"));
    expect((await checkout(user)).status).toBe(409);
    expect((await user.post("/v1/billing/checkout", { pack: "small" })).status).toBe(200);
    await send(events.deleted(5, "starter"));
    expect((await checkout(user)).status).toBe(200);
  });
});
