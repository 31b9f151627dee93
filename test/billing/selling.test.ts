import { defineConfig } from "@faregate/core/domain/config";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { MarginReport } from "@faregate/metadata";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { livingShop, sendEvent } from "./shop.ts";

const LIVE = { STRIPE_SECRET_KEY: "sk_live_abcdef123456" };
const withPackPrice = { env: { STRIPE_PRICE_PACK_LARGE: "price_pack" } };
const checkout = (user, body = { plan: "starter" }) => user.post("/v1/billing/checkout", body);
const lastCheckout = (stripe) => [...stripe.checkouts.values()].at(-1).params;
const portalOf = async (user) => (await user.post("/v1/billing/portal")).body.url;

/** From now on the customer buys outside our checkout, as a Stripe customer that we never made. */
function elsewhere(atStripe) {
  return Object.assign(atStripe, { id: `${atStripe.id}_elsewhere`, metadata: {} });
}

describe("checkout", () => {
  const billing = {
    automaticTax: true,
    taxIds: true,
    promotionCodes: true,
    packInvoices: true,
    trialDays: 14,
    currency: "jpy",
    usdRates: { jpy: 0.0064 },
    prices: { professional: 50_000, pack_large: 16_000 },
  };

  it("sends Stripe nothing new under a config that names no option", async () => {
    const { stripe, customer } = await livingShop();
    await checkout((await customer()).user);
    const names = Object.keys(lastCheckout(stripe)).map((name) => name.split("[")[0]);
    expect([...new Set(names)].sort().join(" ")).toBe(
      "cancel_url client_reference_id customer line_items metadata mode subscription_data success_url",
    );
  });

  it("passes on the operator's terms, and gives an account one trial", async () => {
    const { stripe, anyone, customer } = await livingShop({ config: { billing } });
    const { user, atStripe, deliver } = await customer();
    const terms = {
      currency: "jpy",
      "automatic_tax[enabled]": "true",
      "tax_id_collection[enabled]": "true",
      "customer_update[address]": "auto",
      "customer_update[name]": "auto",
      allow_promotion_codes: "true",
    };
    await checkout(user, { plan: "professional", interval: "year", quantity: 3 });
    expect(lastCheckout(stripe)).toMatchObject({
      ...terms,
      "line_items[0][price]": "price_professional_yearly",
      "line_items[0][quantity]": "3",
      "subscription_data[trial_period_days]": "14",
    });
    await checkout(user, { pack: "large", quantity: 2 });
    expect(lastCheckout(stripe)).toMatchObject({
      ...terms,
      "line_items[0][price_data][unit_amount]": "16000",
      "metadata[credits]": "200",
      "invoice_creation[enabled]": "true",
    });
    expect((await anyone.get("/v1/billing/prices")).body).toMatchObject({
      currency: "jpy",
      trial_days: 14,
      plans: [{ month: 15_469, year: null }, { month: 50_000, year: 600_000 }, { id: "agency" }],
    });

    atStripe.subscribe("starter", { trialDays: 14 });
    atStripe.cancel();
    await deliver();
    expect((await checkout(user)).status).toBe(200);
    expect(lastCheckout(stripe)).not.toHaveProperty(["subscription_data[trial_period_days]"]);
  });

  it("refuses what is not on sale, and a currency that has no rate", async () => {
    const { user } = await (await livingShop()).customer();
    for (const [body, param] of [
      [{ plan: "starter", interval: "year" }, "interval"],
      [{ pack: "large", interval: "month" }, "interval"],
      [{ plan: "agency", quantity: 2 }, "quantity"],
      [{ plan: "starter", quantity: 0 }, "quantity"],
    ])
      expect((await checkout(user, body)).body.error.param).toBe(param);
    expect(() => defineConfig({ agents: [], billing: { currency: "eur" } })).toThrow(/usdRates/);
  });

  it("is not blocked by an incomplete subscription, which displaces no plan", async () => {
    const { stack, stripe, customer } = await livingShop();
    const { user, atStripe, account } = await customer({ plan: "professional" });
    await checkout(user);
    atStripe.subscribe("starter", { pays: false });
    const subscription = atStripe.subscription.id;
    Object.assign(stripe.checkouts.get("cs_1"), { status: "complete", subscription });
    expect((await account()).plan).toBe("professional");
    expect((await checkout(user)).status).toBe(200);
    atStripe.subscribe("starter");
    expect((await account()).plan).toBe("starter");
    expect(stack.logs.filter(({ level }) => level === "error")).toEqual([]);
  });

  it.for(["checkout", "portal"])(
    "makes a new customer for the %s when the old one is deleted",
    async (page) => {
      const { stripe, customer } = await livingShop();
      const { user, atStripe, deliver, credits } = await customer();
      await checkout(user, { pack: "large" });
      atStripe.buyPack();
      await deliver();
      stripe.customers.get(atStripe.id).deleted = true;
      const reply = page === "portal" ? user.post("/v1/billing/portal") : checkout(user);
      expect((await reply).status).toBe(200);
      expect(await portalOf(user)).toBe(`https://portal.example/${atStripe.id}_1`);
      expect(await credits()).toBe(100);
    },
  );
});

describe("going live", () => {
  it("drops what was bought in test mode, leaves no debt, and makes a new customer", async () => {
    const { stack, stripe, customer, restart, alarms } = await livingShop();
    const [subscriber, buyer] = [await customer({ credits: 5 }), await customer()];
    subscriber.atStripe.subscribe("agency");
    subscriber.atStripe.buyPack();
    buyer.atStripe.buyPack();
    await Promise.all([subscriber.deliver(), buyer.spend(60)]);
    await restart(LIVE);

    const { user, atStripe, account, credits } = subscriber;
    expect(await account()).toMatchObject({ plan: null, unlimited: false, subscription: null });
    expect([await credits(), await buyer.credits()]).toEqual([5, 0]);
    atStripe.buyPack();
    expect([await credits(), alarms().length]).toEqual([5, 1]);

    expect((await checkout(user)).status).toBe(200);
    expect(lastCheckout(stripe).customer).not.toBe(atStripe.id);
    Object.assign(atStripe, { id: lastCheckout(stripe).customer, livemode: true });
    atStripe.subscribe("starter");
    expect(await credits()).toBe(105);
    expect((await stack.admin.get("/v1/admin/margins")).body.total.received_usd).toBe(99);
  });

  it("is not undone by a test key that is set by mistake", async () => {
    const { anyone, customer, restart } = await livingShop({ env: LIVE });
    const { user, atStripe, deliver, account, sync } = await customer();
    atStripe.livemode = true;
    atStripe.subscribe("professional");
    await deliver();
    await restart({ STRIPE_SECRET_KEY: "sk_test_abcdef123456" });
    expect([(await checkout(user, { pack: "large" })).status, (await sync()).status]).toEqual([
      503, 503,
    ]);
    atStripe.buyPack();
    expect((await sendEvent(anyone, atStripe.events.pop())).status).toBe(500);
    expect(await account()).toMatchObject({ plan: "professional", credits: { available: 500 } });
  });
});

describe("an event", () => {
  it("of an older API version is fetched anew", async () => {
    const { customer } = await livingShop();
    const { atStripe, account } = await customer();
    atStripe.subscribe("professional");
    for (const event of atStripe.events) {
      const { parent, lines, items, ...object } = event.data.object;
      const price = { id: "price_professional" };
      const older = parent
        ? { subscription: atStripe.subscription.id, lines: { data: [{ price }] } }
        : { current_period_end: atStripe.terms.end, items: { data: [{ price }] } };
      Object.assign(event, {
        api_version: "2024-06-20",
        data: { object: { ...object, ...older } },
      });
    }
    expect(await account()).toMatchObject({
      credits: { available: 500 },
      subscription: { period_end: "2033-02-10T00:00:00.000Z" },
    });
  });

  it("whose invoice has more lines than it carries is read whole", async () => {
    const { atStripe, credits } = await (await livingShop()).customer();
    const invoice = atStripe.subscribe("professional", { pays: false });
    Object.assign(invoice, { all_lines: invoice.lines.data, lines: { data: [], has_more: true } });
    atStripe.pay(invoice);
    expect(await credits()).toBe(500);
  });

  it("of another product is ignored, even for our customer", async () => {
    const { stack, customer } = await livingShop(withPackPrice);
    const { user, atStripe, account } = await customer();
    await checkout(user);
    atStripe.metadata = { account_id: "their-own-42" };
    atStripe.refund(atStripe.subscribe("newsletter"));
    atStripe.fail(atStripe.renew());
    atStripe.cancel();
    atStripe.pay(atStripe.invoiceFor("price_consulting", 1));
    atStripe.buyPack({ metadata: {}, all_lines: [{ price: { id: "price_mug" }, quantity: 1 }] });
    expect(await account()).toMatchObject({ credits: { available: 0 }, subscription: null });
    expect(stack.logs.filter(({ level }) => level === "error")).toEqual([]);
  });
});

describe("a sale of our price outside our checkout", () => {
  it.for([false, true])(
    "by a Payment Link goes to its reference (reversed: %s)",
    async (reversed) => {
      const { stripe, customer, alarms } = await livingShop();
      const { user, atStripe, account } = await customer();
      elsewhere(atStripe).subscribe("professional");
      const subscription = atStripe.subscription.id;
      atStripe.complete({
        id: "cs_link",
        mode: "subscription",
        subscription,
        client_reference_id: user.id,
      });
      if (reversed) atStripe.events.reverse();
      expect(await account()).toMatchObject({ plan: "professional", credits: { available: 500 } });
      expect(alarms()).toEqual([]);

      // The portal opens the link's customer. A card is saved only to one that we made.
      await checkout(user, { pack: "large" });
      expect(lastCheckout(stripe).customer).toBe(`cus_${user.id}`);
      expect(await portalOf(user)).toBe(`https://portal.example/${atStripe.id}`);
    },
  );

  it("of a pack counts once, though it has both a checkout and an invoice", async () => {
    const { user, atStripe, credits } = await (await livingShop(withPackPrice)).customer();
    const invoice = elsewhere(atStripe).pay(atStripe.invoiceFor("price_pack", 3));
    atStripe.buyPack({
      metadata: {},
      client_reference_id: user.id,
      payment_intent: `pi_${invoice.id}`,
      all_lines: [{ price: { id: "price_pack" }, quantity: 3 }],
    });
    expect(await credits()).toBe(300);
    expect(await portalOf(user)).toBe(`https://portal.example/${atStripe.id}`);
    atStripe.refund(invoice, 0.5);
    expect(await credits()).toBe(150);
  });

  it("in the Dashboard goes to its customer's account", async () => {
    const { user, atStripe, credits } = await (await livingShop(withPackPrice)).customer();
    await portalOf(user);
    atStripe.metadata = {};
    atStripe.subscribe("starter");
    atStripe.pay(atStripe.invoiceFor("price_pack", 2));
    expect(await credits()).toBe(300);
  });

  it("that names no account raises an alarm, until the operator says whose it is", async () => {
    const { anyone, customer, alarms } = await livingShop();
    const [{ atStripe, sync, credits }, other] = [await customer(), await customer()];
    elsewhere(atStripe).subscribe("professional");
    const paid = atStripe.events.find(({ type }) => type === "invoice.paid");
    expect((await sendEvent(anyone, paid)).status).toBe(500);
    expect(alarms()).toMatchObject([{ detail: expect.stringContaining(atStripe.id) }]);
    expect((await sync({ customer: atStripe.id })).body.plan).toBe("professional");
    expect(await credits()).toBe(500);
    expect((await other.sync({ customer: atStripe.id })).body.error.code).toBe("customer_taken");
  });
});

describe("a re-sync", () => {
  it("comes by itself when a period ends with no news", async () => {
    const { stack, customer, clock } = await livingShop();
    const { atStripe, spend, credits } = await customer();
    atStripe.subscribe("professional");
    await spend(500);
    clock.seconds = atStripe.terms.end;
    const renewal = atStripe.renew();
    clock.seconds += 600;
    await sweep(stack.ports);
    clock.seconds += 3600;
    atStripe.pay(renewal);
    atStripe.events.length = 0;
    await sweep(stack.ports);
    expect(await credits()).toBe(500);
  });

  it("raises an alarm when Stripe refuses, and is tried again after a pause", async () => {
    const { stack, stripe, customer, clock, alarms } = await livingShop();
    const { atStripe, deliver, sync, account } = await customer();
    atStripe.subscribe("agency");
    await deliver();
    stripe.down = true;
    expect((await sync()).body.error).toMatchObject({ code: "sync_failed" });
    clock.seconds = atStripe.terms.end + 600;
    await sweep(stack.ports);
    expect(alarms().length).toBeGreaterThan(1);
    expect(JSON.stringify(alarms())).not.toContain("abcdef123456");
    expect((await sweep(stack.ports)).due).toBe(0);

    stripe.down = false;
    atStripe.cancel();
    atStripe.events.length = 0;
    clock.seconds += 3600;
    await sweep(stack.ports);
    expect(await account()).toMatchObject({
      unlimited: false,
      subscription: { status: "canceled" },
    });
  });
});

it("sets the money received, less refunds and tax, beside the providers' cost", async () => {
  // A call of 100 tokens in and 20 out costs $0.12.
  const costs = { "anthropic:claude-sonnet-5-5": { input: 1000, output: 1000 } };
  const config = { costs, billing: { usdRates: { eur: 1.1 } } };
  const { stack, customer, wait } = await livingShop({ config });
  const [free, unlimited, taxed, abroad] = [
    await customer({ name: "Free", credits: 60 }),
    await customer({ name: "Unlimited" }),
    await customer({ name: "=Taxed" }),
    await customer({ name: "Abroad" }),
  ];
  unlimited.atStripe.subscribe("agency");
  taxed.atStripe.taxRate = 0.2;
  taxed.atStripe.subscribe("starter");
  taxed.atStripe.refund(taxed.atStripe.buyPack(), 0.5);
  for (const currency of ["eur", "gbp"]) Object.assign(abroad.atStripe, { currency }).buyPack();
  await Promise.all([free.spend(60), unlimited.spend(60), taxed.deliver(), abroad.deliver()]);

  const report = MarginReport.parse((await stack.admin.get("/v1/admin/margins")).body);
  expect(Object.fromEntries(report.by_account.map((row) => [row.account_name, row]))).toMatchObject(
    {
      Free: { revenue_usd: 42, received_usd: 0, cash_margin_usd: -0.12 },
      Unlimited: { revenue_usd: 0, received_usd: 799, cash_margin_usd: 798.88 },
      "=Taxed": {
        runs: 0,
        paid_usd: 249.6,
        refunded_usd: 65.4,
        tax_usd: 30.7,
        received_usd: 153.5,
      },
      Abroad: { received_usd: 119.9, unconverted_payments: 1 },
    },
  );
  expect(report.total).toMatchObject({
    margin_usd: 41.76,
    received_usd: 1072.4,
    cash_margin_usd: 1072.16,
  });
  const csv = (await stack.admin.get("/v1/admin/margins?format=csv&by=account")).body;
  expect(parse(csv, { columns: true, bom: true })).toContainEqual(
    expect.objectContaining({ account_name: "'=Taxed", received_usd: "153.5" }),
  );
  wait(30);
  expect((await stack.admin.get("/v1/admin/margins")).body.total.paid_usd).toBe(0);
});
