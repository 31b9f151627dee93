// Customers' lives at Stripe, against a model. `LIVES=2000 SEED=2` tries more, and others.
// `SHRINK=1` looks for the shortest life that fails.
import fc from "fast-check";
import { expect, it } from "vitest";
import { CREDITS, Model } from "./lives-model.ts";
import { livingShop } from "./shop.ts";
import { addMonths } from "./stripe-customer.ts";
import { DAY } from "./stripe-fixtures.ts";

const PLANS = Object.keys(CREDITS);
const plans = Object.fromEntries(
  PLANS.map((name, index) => [
    name,
    { name, priceUsd: index + 1, credits: CREDITS[name] || "unlimited" },
  ]),
);
const env = {
  STRIPE_PRICE_STARTER_YEARLY: "price_starter_yearly",
  STRIPE_PRICE_AGENCY_YEARLY: "price_agency_yearly",
};

/** Each does one thing at Stripe and tells the model, or gives false if it cannot happen now. */
const steps = {
  buy(life, pick) {
    if (life.subscription && !life.subscription.cancelledAt) return false;
    const terms = { months: pick([1, 1, 12]), quantity: pick([1, 1, 3]) };
    life.subscription = {};
    life.paid(life.atStripe.subscribe(pick(PLANS), terms));
  },
  upgrade(life) {
    const { atStripe, subscription, model } = life;
    const plan = PLANS[PLANS.indexOf(atStripe.terms.plan) + 1];
    if (!plan || !subscription || subscription.cancelledAt || subscription.owing) return false;
    model.periods.at(-1).payments.push(life.payment(atStripe.pay(atStripe.change({ plan }))));
  },
  wait: (life, pick) =>
    life.goTo(life.now + pick([0.1, 0.5, 0.99]) * (life.monthEnd - life.now - 60)),
  renew: (life) => life.nextMonth((invoice) => life.paid(life.atStripe.pay(invoice))),
  fail: (life) =>
    life.nextMonth((invoice) => {
      life.subscription.owing = life.atStripe.fail(invoice);
    }),
  recover(life) {
    const { subscription, atStripe } = life;
    if (!subscription?.owing || life.now >= atStripe.terms.end) return false;
    life.paid(atStripe.pay(subscription.owing));
    subscription.owing = undefined;
  },
  cancel({ subscription, atStripe, now }) {
    if (!subscription || subscription.cancelledAt) return false;
    subscription.cancelledAt = now;
    atStripe.cancel();
  },
  pack(life) {
    life.model.packs.push(life.payment(life.atStripe.buyPack()));
  },
  refund(life, pick) {
    const payment = pick(life.recentPayments);
    if (!payment) return false;
    payment.refunded = Math.max(payment.refunded ?? 0, pick([0.25, 0.5, 1, 1]));
    life.atStripe.refund(payment, payment.refunded);
  },
  dispute(life, pick) {
    const open = life.recentPayments.filter(({ dispute }) => dispute && dispute !== "won");
    const payment = pick([...open, ...life.recentPayments]);
    if (!payment || payment.dispute === "won") return false;
    const next = { needs_response: ["won", "lost"], lost: ["won"] }[payment.dispute];
    payment.dispute = pick(next ?? ["needs_response", "needs_response", "warning_needs_response"]);
    life.atStripe.dispute(payment, payment.dispute);
  },
  async spend(life, pick) {
    const { model, customer } = life;
    const price = pick([60, 500].filter((one) => one <= model.available));
    if (!price || model.plan === "agency") return false;
    await life.catchUp();
    life.hasSpent = true;
    await customer.spend(price);
    model.spend(price);
  },
};

class Life {
  payments = [];
  delivered = [];

  constructor(shop, customer, prorated, pick) {
    Object.assign(this, { shop, customer, pick, atStripe: customer.atStripe });
    this.model = new Model(shop.clock, prorated);
  }

  get now() {
    return this.shop.clock.seconds;
  }

  get monthEnd() {
    const ends = Array.from({ length: 13 }, (_, count) =>
      addMonths(this.atStripe.terms.start, count),
    );
    return ends.find((end) => end > this.now) ?? this.now + 30 * DAY;
  }

  /** Newest first. */
  get recentPayments() {
    return this.payments
      .filter(({ at, cents }) => cents > 0 && at > this.now - 380 * DAY)
      .slice(0, 3);
  }

  payment({ id, amount_paid, amount_total }) {
    const { plan, quantity } = this.atStripe.terms;
    const cents = amount_paid ?? amount_total;
    this.payments.unshift({ id, cents, at: this.now, plan, credits: CREDITS[plan] * quantity });
    return this.payments[0];
  }

  paid(invoice) {
    const { start, months } = this.atStripe.terms;
    const { subscription } = this;
    this.model.periods.push({ start, months, subscription, payments: [this.payment(invoice)] });
  }

  async nextMonth(collect) {
    const { atStripe, subscription } = this;
    await this.goTo(this.monthEnd);
    const renews = subscription && !subscription.cancelledAt && !subscription.owing;
    if (renews && this.now === atStripe.terms.end) collect(atStripe.renew());
  }

  /** Stops at each month's end on the way, as the sweeper would. */
  async goTo(time) {
    const ends = () => this.model.months.map(({ end }) => end).filter((end) => end > this.now);
    while (this.now < Math.floor(time)) {
      this.shop.clock.seconds = Math.min(Math.floor(time), ...ends());
      await this.afterChange();
    }
  }

  /** What a refund takes depends on what was spent when it came. Until then, events may lag by months. */
  async afterChange() {
    this.model.settle();
    if (this.hasSpent) await this.catchUp();
    else if (this.pick([true, false])) await this.#send(this.#some(this.atStripe.events));
  }

  /** Sends every event that is still to come, or loses some and re-syncs. Then checks the account. */
  async catchUp() {
    const { customer, model, pick } = this;
    const events = this.atStripe.events.splice(0);
    const loses = !this.hasSpent && pick([false, false, true]) && events.length > 0;
    await this.#send([...(loses ? this.#some(events) : events), ...this.#some(events)]);
    if (loses) expect((await customer.sync({ customer: this.atStripe.id })).status).toBe(200);
    this.delivered.push(...events);

    const { plan, subscription, unlimited, credits } = await customer.account();
    expect({ plan: subscription?.paid ? plan : null, unlimited, ...credits }).toEqual({
      plan: model.plan,
      unlimited: model.plan === "agency",
      available: model.available,
      held: 0,
    });
  }

  #some(events) {
    return events.filter(() => this.pick([true, false]));
  }

  /** In any order, up to three at once, and with an old one again. */
  async #send(events) {
    const rest = [...events, this.pick(this.delivered)].filter(Boolean);
    const take = () => rest.splice(rest.indexOf(this.pick(rest)), 1);
    while (rest.length > 0) {
      const batch = Array.from({ length: this.pick([1, 1, 3]) }).flatMap(take);
      await Promise.all(batch.map((event) => this.shop.send(event)));
    }
  }
}

const NAMES = [...Object.keys(steps), "buy", "renew", "recover", "dispute", "spend"];

async function live(shop, prorated, names, seed) {
  let state = seed;
  const pick = (options) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return options[Math.floor((state / 2 ** 32) * options.length)];
  };
  shop.clock.seconds = Date.UTC(2033, 0, pick([10, 28])) / 1000;
  const customer = await shop.customer();
  const life = new Life(shop, customer, prorated, pick);
  for (const name of ["buy", ...names]) {
    if ((await steps[name](life, pick)) !== false) await life.afterChange();
    await life.goTo(life.now + 1);
  }
  await life.catchUp();
  // Then Stripe falls silent: into the grace, or past it.
  await life.goTo(life.monthEnd + pick([3, 8]) * DAY);
  await life.catchUp();

  const audit = await shop.stack.admin.get(`/v1/admin/accounts/${customer.user.id}/audit`);
  expect(audit.body.problems).toEqual([]);
}

function testLives(lives, options) {
  it.for(["prorated", "full"])(
    `ends ${lives} lives as the model says, with %s upgrades`,
    options,
    async (upgrades) => {
      const shop = await livingShop({ env, config: { plans, billing: { upgrades } } });
      // The sweeper's own re-sync would mend a fault before it was seen.
      shop.stack.ports.payments = undefined;
      const names = fc.array(fc.constantFrom(...NAMES), { maxLength: 20, size: "max" });
      const property = fc.asyncProperty(names, fc.noShrink(fc.nat()), (chosen, seed) =>
        live(shop, upgrades === "prorated", chosen, seed),
      );
      const seed = Number(process.env.SEED ?? lives);
      await fc.assert(property, { seed, numRuns: lives, endOnFailure: !process.env.SHRINK });
      expect(shop.stack.logs.filter(({ event }) => event === "stripe_event_failed")).toEqual([]);
    },
  );
}

testLives(3, {});
testLives(Number(process.env.LIVES ?? 40), { tags: "slow", timeout: 3_600_000 });
