import { configWarnings } from "@faregate/core/domain/config-warnings";
import { describe, expect, it } from "vitest";
import { livingShop } from "./shop.ts";
import { addMonths } from "./stripe-customer.ts";

const hi = { prompt: "Hi" };
const prorated = { config: { billing: { upgrades: "prorated" } } };

/** A shop with one customer, whose period can be run to its end. */
async function oneCustomer(options?) {
  const shop = await livingShop(options);
  const customer = await shop.customer();
  const { clock } = shop;
  const { atStripe } = customer;
  return {
    ...shop,
    ...customer,
    async toPeriodEnd(seconds = 0) {
      await customer.deliver();
      clock.seconds = atStripe.terms.end + seconds;
    },
  };
}

describe("a debt", () => {
  it("from a spent month that is refunded is paid once, by the next month", async () => {
    const { atStripe, spend, credits, account, toPeriodEnd } = await oneCustomer();
    const first = atStripe.subscribe("professional");
    await spend(500);
    atStripe.refund(first);
    expect(await credits()).toBe(-500);
    const months = [];
    for (let month = 0; month < 3; month++) {
      await toPeriodEnd();
      atStripe.pay(atStripe.renew());
      months.push([await credits(), (await account()).monthly_credits.remaining]);
    }
    expect(months).toEqual([
      [0, 0],
      [500, 500],
      [500, 500],
    ]);
  });

  it("from a dispute is given back when that is won, months later", async () => {
    const { atStripe, spend, credits, toPeriodEnd } = await oneCustomer();
    const first = atStripe.subscribe("professional");
    await spend(60);
    atStripe.dispute(first, "needs_response");
    for (let month = 0; month < 3; month++) {
      await toPeriodEnd();
      atStripe.pay(atStripe.renew());
    }
    expect(await credits()).toBe(500);
    atStripe.dispute(first, "won");
    expect(await credits()).toBe(560);
  });
});

describe("the grace", () => {
  it.for([
    ["a draft for an hour", 1 / 24],
    ["a debit that takes days", 5],
  ])("covers a renewal that is %s", async ([, days]) => {
    const { atStripe, spend, account, wait, toPeriodEnd } = await oneCustomer();
    atStripe.subscribe("professional");
    await toPeriodEnd();
    const renewal = atStripe.renew();
    wait(days);
    await spend(60);
    const graceEnd = "2033-02-17T00:00:00.000Z";
    expect(await account()).toMatchObject({
      monthly_credits: { remaining: 440, expires_at: graceEnd },
      subscription: { paid: true, grace_ends_at: graceEnd },
    });
    atStripe.pay(renewal);
    expect(await account()).toMatchObject({
      credits: { available: 500 },
      subscription: { grace_ends_at: null },
    });
  });

  it.for([
    ["runs out", ({ wait }) => wait(7)],
    ["stops when the renewal fails", ({ atStripe }) => atStripe.fail(atStripe.renew())],
    [
      "is not for a plan that was to end",
      ({ atStripe }) => atStripe.update({ cancel_at_period_end: true }),
    ],
  ])("%s", async ([, happen]) => {
    const shop = await oneCustomer();
    shop.atStripe.subscribe("professional");
    await shop.toPeriodEnd(1);
    expect(await shop.credits()).toBe(500);
    happen(shop);
    expect(await shop.credits()).toBe(0);
  });

  it("comes back when a failed renewal is voided, with only what was left", async () => {
    const { atStripe, spend, credits, account, toPeriodEnd } = await oneCustomer();
    atStripe.subscribe("professional");
    await spend(60);
    await toPeriodEnd();
    const renewal = atStripe.fail(atStripe.renew());
    expect(await credits()).toBe(0);
    atStripe.void(renewal);
    expect(await account()).toMatchObject({
      credits: { available: 440 },
      subscription: { payment_failed: false },
    });
  });
});

describe("unlimited use ends when", () => {
  it.for([
    [
      "the first debit bounced",
      ({ atStripe }) => {
        const invoice = atStripe.subscribe("agency", { pays: false });
        atStripe.update({ status: "active" });
        atStripe.fail(invoice, "active");
      },
    ],
    [
      "collection is paused",
      async ({ atStripe, toPeriodEnd }) => {
        atStripe.subscribe("agency");
        await toPeriodEnd(-1);
        atStripe.update({ pause_collection: { behavior: "void" } });
        await toPeriodEnd();
        atStripe.renew();
      },
    ],
    [
      "the period ended 90 days ago",
      async ({ atStripe, toPeriodEnd, wait }) => {
        atStripe.subscribe("agency");
        await toPeriodEnd();
        wait(90);
      },
    ],
    [
      "the upgrade was charged back",
      async ({ atStripe, wait, account }) => {
        atStripe.subscribe("professional");
        wait(3);
        const upgrade = atStripe.pay(atStripe.change({ plan: "agency" }));
        expect((await account()).unlimited).toBe(true);
        atStripe.dispute(upgrade, "lost");
        expect((await account()).plan).toBe("professional");
      },
    ],
    [
      "the customer downgrades, and the difference is not yet invoiced",
      ({ atStripe, wait }) => {
        atStripe.subscribe("agency");
        wait(3);
        atStripe.change({ plan: "professional" });
      },
    ],
  ])("%s", async ([, story]) => {
    const shop = await oneCustomer();
    await story(shop);
    expect((await shop.account()).unlimited).toBe(false);
    const { status, body } = await shop.user.post("/costs60?wait=25", hi);
    expect(status === 402 || body.credits.charged === 60).toBe(true);
  });
});

it("lets the operator override a subscription's plan, until told or a new one is paid for", async () => {
  const { atStripe, deliver, account, patch, toPeriodEnd, wait } = await oneCustomer();
  atStripe.subscribe("agency");
  await deliver();
  const none = { plan: null, unlimited: false, subscription: { overridden: true } };
  expect((await patch({ plan: null })).body).toMatchObject(none);
  await toPeriodEnd();
  atStripe.pay(atStripe.renew());
  expect(await account()).toMatchObject(none);
  expect((await patch({ plan: null, follow_stripe: true })).status).toBe(400);
  expect((await patch({ follow_stripe: true })).body).toMatchObject({ unlimited: true });

  atStripe.cancel();
  await deliver();
  expect((await patch({ plan: "agency" })).body.unlimited).toBe(true);
  wait(1);
  atStripe.subscribe("starter");
  expect(await account()).toMatchObject({ plan: "starter", subscription: { overridden: false } });
});

describe("a paid invoice brings its credits, though its period ends sooner, when", () => {
  it("a second subscription was cancelled and refunded", async () => {
    const { atStripe, credits, account, wait, toPeriodEnd } = await oneCustomer();
    atStripe.subscribe("starter");
    const { terms, subscription } = atStripe;
    wait(10);
    const second = atStripe.subscribe("professional", { months: 12 });
    expect(await credits()).toBe(600);
    atStripe.cancel();
    atStripe.refund(second);
    Object.assign(atStripe, { terms, subscription });
    expect(await credits()).toBe(100);
    await toPeriodEnd();
    atStripe.pay(atStripe.renew());
    expect(await account()).toMatchObject({ plan: "starter", credits: { available: 100 } });
  });

  it("a 60-day trial converts early", async () => {
    const { atStripe, spend, credits, wait } = await oneCustomer();
    atStripe.subscribe("professional", { trialDays: 60 });
    await spend(500);
    wait(5);
    atStripe.pay(atStripe.renew());
    expect(await credits()).toBe(500);
  });

  it("monthly follows a refunded year", async () => {
    const { atStripe, credits, wait } = await oneCustomer();
    atStripe.refund(atStripe.subscribe("professional", { months: 12 }));
    wait(2);
    expect(await credits()).toBe(0);
    atStripe.pay(atStripe.renew({ months: 1 }));
    expect(await credits()).toBe(500);
  });
});

describe("an invoice that is paid after the cancellation", () => {
  async function cancelledOwing(plan) {
    const shop = await oneCustomer();
    shop.atStripe.subscribe(plan);
    await shop.toPeriodEnd();
    const renewal = shop.atStripe.fail(shop.atStripe.renew());
    shop.wait(14);
    shop.atStripe.cancel();
    shop.wait(1);
    return { ...shop, renewal };
  }

  it.for([
    ["agency", { unlimited: true }],
    ["professional", { credits: { available: 500 } }],
  ])("buys its period of %s, and no grace", async ([plan, expected]) => {
    const { atStripe, renewal, account, toPeriodEnd } = await cancelledOwing(plan);
    atStripe.pay(renewal);
    expect(await account()).toMatchObject({ plan, ...expected });
    await toPeriodEnd();
    expect(await account()).toMatchObject({ plan: null, credits: { available: 0 } });
  });

  it("raises an alarm if that period is over", async () => {
    const { atStripe, renewal, credits, wait, alarms } = await cancelledOwing("professional");
    wait(30);
    atStripe.pay(renewal);
    expect(await credits()).toBe(0);
    expect(alarms()).toMatchObject([{ detail: expect.stringContaining(renewal.id) }]);
  });
});

describe("a change of plan", () => {
  it.for([
    ["in proportion", prorated, 101, 0],
    ["in full under a config that names no rule, with a warning", {}, 500, 1],
    [
      "in full under a config that asks for it",
      { config: { billing: { upgrades: "full" } } },
      500,
      0,
    ],
  ])("in the last hour brings credits %s", async ([, options, expected, warnings]) => {
    const { stack, atStripe, credits, toPeriodEnd } = await oneCustomer(options);
    atStripe.subscribe("starter");
    await toPeriodEnd(-3600);
    atStripe.pay(atStripe.change({ plan: "professional" }));
    expect(await credits()).toBe(expected);
    const said = configWarnings(stack.ports.config, "offline");
    expect(said.filter((line) => line.includes("billing.upgrades"))).toHaveLength(warnings);
  });

  it.for([
    ["a downgrade", { plan: "starter" }, -400],
    ["a change of interval", { months: 12 }, 0],
  ])("takes back the credits of time that %s refunds", async ([, changes, expected]) => {
    const { atStripe, spend, credits, clock } = await oneCustomer(prorated);
    atStripe.subscribe("professional");
    await spend(500);
    clock.seconds += 60;
    atStripe.pay(atStripe.change(changes));
    // A minute of the old plan was used, and rounds up.
    expect(await credits()).toBe(expected + 1);
  });

  it("is not priced anew when the config's rule changes", async () => {
    const { atStripe, credits, wait, restart, sync } = await oneCustomer();
    atStripe.subscribe("starter");
    wait(20);
    atStripe.pay(atStripe.change({ plan: "professional" }));
    expect(await credits()).toBe(500);
    await restart({}, prorated.config);
    expect((await sync()).body.credits.available).toBe(500);
  });
});

describe("a yearly price", () => {
  it("brings each month's credits, and none in the thirteenth", async () => {
    const { atStripe, spend, credits, clock, wait } = await oneCustomer();
    wait(21);
    const start = clock.seconds;
    atStripe.subscribe("professional", { months: 12 });
    for (let month = 1; month <= 12; month++) {
      expect([month, await credits()]).toEqual([month, 500]);
      await spend(60);
      clock.seconds = addMonths(start, month) - 1;
      expect(await credits()).toBe(440);
      clock.seconds++;
    }
    wait(7);
    expect(await credits()).toBe(0);
  });

  it.for([
    [{}, 1000],
    [prorated, 750],
  ])("follows a change of quantity in its later months", async ([options, atOnce]) => {
    const { atStripe, credits, wait } = await oneCustomer(options);
    atStripe.subscribe("professional", { months: 12 });
    wait(15.5);
    atStripe.pay(atStripe.change({ quantity: 2 }));
    expect(await credits()).toBe(atOnce);
    wait(20);
    expect(await credits()).toBe(1000);
    atStripe.pay(atStripe.change({ quantity: 1 }));
    wait(30);
    expect(await credits()).toBe(500);
  });
});

it("multiplies the credits by the quantity", async () => {
  const { atStripe, credits } = await oneCustomer();
  atStripe.subscribe("starter", { quantity: 10 });
  expect(await credits()).toBe(1000);
});

it("takes nothing for an inquiry, and returns what a dispute took if an appeal wins it", async () => {
  const { atStripe, credits } = await oneCustomer();
  const [asked, disputed] = [atStripe.buyPack(), atStripe.subscribe("professional")];
  const balances = [];
  for (const [payment, status] of [
    [asked, "warning_needs_response"],
    [asked, "warning_closed"],
    [disputed, "warning_under_review"],
    [disputed, "needs_response"],
    [disputed, "lost"],
    [disputed, "appeal_under_review"],
    [disputed, "won"],
  ]) {
    atStripe.dispute(payment, status);
    balances.push(await credits());
  }
  expect(balances).toEqual([600, 600, 600, 100, 100, 100, 600]);
});

it("keeps the agents that a pack paid for when its buyer takes a smaller plan", async () => {
  const { atStripe, user, account, deliver, spend } = await oneCustomer();
  const pack = atStripe.buyPack();
  atStripe.subscribe("starter");
  await spend(60);
  expect((await account()).monthly_credits.remaining).toBe(100);
  atStripe.refund(pack);
  await deliver();
  expect((await user.post("/assistant", hi)).body.error.code).toBe("plan_required");
});
