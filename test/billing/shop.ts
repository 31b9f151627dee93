import Stripe from "stripe";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { caller } from "../support/http.ts";
import { testStack } from "../support/stack.ts";
import { eventsFor } from "./stripe-fixtures.ts";

export const STRIPE_ENV = {
  STRIPE_SECRET_KEY: "sk_test_abcdef123456",
  STRIPE_WEBHOOK_SECRET: "whsec_test",
  STRIPE_PRICE_STARTER: "price_starter",
  STRIPE_PRICE_PROFESSIONAL: "price_professional, price_professional_old",
  STRIPE_PRICE_AGENCY: "price_agency",
};

/** Posts an event as Stripe does: indented, and signed on those very bytes. */
export function sendEvent(anyone, event, secret = STRIPE_ENV.STRIPE_WEBHOOK_SECRET, timestamp?) {
  const payload = JSON.stringify({ note: "é", ...event }, null, 2);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp });
  return anyone.post("/v1/billing/webhook", payload, { "stripe-signature": signature });
}

/** The part of Stripe's API that Faregate calls. A payment `pi_in_x` paid the invoice `in_x`. */
export async function fakeStripe() {
  const state = { checkouts: new Map(), subscriptions: new Map(), down: false };
  function answer({ method, url, body, headers }) {
    const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
    const params = Object.fromEntries(new URLSearchParams(body));
    const [, checkoutId, expire] =
      /^\/v1\/checkout\/sessions\/(\w+)(\/expire)?$/.exec(pathname) ?? [];
    const checkout = state.checkouts.get(checkoutId);
    if (state.down)
      return [
        401,
        {
          error: {
            type: "invalid_request_error",
            message: `Invalid API Key provided: ${headers.authorization.slice(7)}`,
          },
        },
      ];
    if (checkout && expire && checkout.status !== "open")
      return [400, { error: { type: "invalid_request_error", message: "Not open." } }];
    if (checkout) return [200, expire ? Object.assign(checkout, { status: "expired" }) : checkout];
    if (pathname.startsWith("/v1/subscriptions/"))
      return [200, state.subscriptions.get(pathname.split("/")[3])];
    switch (`${method} ${pathname}`) {
      case "POST /v1/customers":
        return [200, { id: `cus_${params["metadata[account_id]"]}` }];
      case "POST /v1/checkout/sessions": {
        const id = `cs_${state.checkouts.size + 1}`;
        state.checkouts.set(id, {
          id,
          status: "open",
          url: `https://checkout.example/${id}`,
          params,
        });
        return [200, state.checkouts.get(id)];
      }
      case "POST /v1/billing_portal/sessions":
        return [200, { url: `https://portal.example/${params.customer}` }];
      case "GET /v1/invoice_payments": {
        const [, invoice] = /^pi_(in_.*)/.exec(searchParams.get("payment[payment_intent]")) ?? [];
        return [200, { object: "list", data: invoice ? [{ invoice }] : [] }];
      }
      default:
        return [
          404,
          { error: { type: "invalid_request_error", message: "Unrecognized request URL." } },
        ];
    }
  }
  const server = await loopbackServer((request, response) => {
    const [status, body] = answer(request);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  return Object.assign(state, { url: server.url, requests: server.requests });
}

/** The stack with billing on, against a Stripe on loopback. */
export async function shop(options = {}) {
  const stripe = await fakeStripe();
  const stack = await testStack({
    ...options,
    env: { ...STRIPE_ENV, STRIPE_BASE_URL: stripe.url },
  });
  const anyone = caller(stack.url, undefined);
  const start = Math.floor(Date.now() / 1000);
  return {
    stack,
    stripe,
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
