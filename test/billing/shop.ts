import { Agent } from "@faregate/core/engine/agent";
import Stripe from "stripe";
import { caller } from "../support/http.ts";
import { testStack } from "../support/stack.ts";
import { fakeStripe } from "./fake-stripe.ts";
import { StripeCustomer } from "./stripe-customer.ts";
import { DAY, eventsFor } from "./stripe-fixtures.ts";

export { fakeStripe };

export const STRIPE_ENV = {
  STRIPE_SECRET_KEY: "sk_test_abcdef123456",
  STRIPE_WEBHOOK_SECRET: "whsec_test",
  STRIPE_PRICE_STARTER: "price_starter",
  STRIPE_PRICE_PROFESSIONAL: "price_professional, price_professional_old",
  STRIPE_PRICE_PROFESSIONAL_YEARLY: "price_professional_yearly",
  STRIPE_PRICE_AGENCY: "price_agency",
};

/** Posts an event as Stripe does: indented, and signed on those very bytes. */
export function sendEvent(anyone, event, secret = STRIPE_ENV.STRIPE_WEBHOOK_SECRET, timestamp?) {
  const payload = JSON.stringify({ note: "é", ...event }, null, 2);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp });
  return anyone.post("/v1/billing/webhook", payload, { "stripe-signature": signature });
}

/** The stack with billing on, against a Stripe on loopback. */
export async function shop(options = {}) {
  const stripe = await fakeStripe();
  const env = { ...STRIPE_ENV, STRIPE_BASE_URL: stripe.url, ...options.env };
  const stack = await testStack({ ...options, env });
  const anyone = caller(stack.url, undefined);
  const start = Math.floor(Date.now() / 1000);
  return {
    stack,
    stripe,
    env,
    anyone,
    start,
    async customer(credits = 0) {
      const user = await stack.account({ credits });
      return {
        user,
        events: eventsFor(user.id, start),
        account: async () => (await user.get("/v1/account")).body,
      };
    },
    /** Sends each in turn, and requires a 200. */
    async send(...events) {
      for (const event of events) {
        const { status, body } = await sendEvent(anyone, event);
        if (status !== 200)
          throw new Error(
            `${event.type}: ${JSON.stringify([body, stack.logs.filter(({ level }) => level === "error")])}`,
          );
      }
    },
  };
}

/** An agent whose run costs this many credits. */
export const costing = (price) =>
  new Agent({ name: `costs${price}`, instructions: "Answer.", price });

/**
 * A shop whose clock stands still until it is moved, and whose customers live at the stand-in.
 * The agents `costs60` and `costs500` spend credits.
 */
export async function livingShop({ config = {}, ...options } = {}) {
  const opened = await shop({
    ...options,
    config: { agents: [costing(60), costing(500)], ...config },
  });
  const { stack, stripe, send } = opened;
  const clock = { seconds: Date.UTC(2033, 0, 10) / 1000 };
  const setClock = () => Object.assign(stack.ports, { now: () => clock.seconds * 1000 });
  setClock();
  return {
    ...opened,
    clock,
    wait(days) {
      clock.seconds += Math.round(days * DAY);
    },
    /** Starts the stack again, with other settings or another config. */
    async restart(env, overrides?) {
      Object.assign(opened.env, env);
      await stack.restart(overrides);
      setClock();
    },
    alarms: () => stack.logs.filter(({ event }) => event === "stripe_event_failed"),
    async customer(fields = {}) {
      const user = await stack.account({ credits: 0, ...fields });
      const atStripe = new StripeCustomer(stripe, clock, user.id);
      const deliver = () => send(...atStripe.events.splice(0));
      const adminPath = `/v1/admin/accounts/${user.id}`;
      /** The account, once the events so far have come. */
      async function account() {
        await deliver();
        return (await user.get("/v1/account")).body;
      }
      return {
        user,
        atStripe,
        deliver,
        account,
        credits: async () => (await account()).credits.available,
        patch: (body) => stack.admin.request("PATCH", adminPath, body),
        sync: (body = {}) => stack.admin.post(`${adminPath}/sync`, body),
        async spend(price) {
          await deliver();
          const { status } = await user.run(`/costs${price}`, { prompt: "Go" });
          if (status !== "completed") throw new Error(`The run was ${status}.`);
        },
      };
    },
  };
}
