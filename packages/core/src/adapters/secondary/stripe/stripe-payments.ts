import type Stripe from "stripe";
import type { Config } from "../../../domain/config.ts";
import type { Order, PaymentEvent, PaymentProvider } from "../../../ports/payment-provider.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { idOf, subscriptionEvent, toPaymentEvent } from "./stripe-events.ts";

type Env = Record<string, string | undefined>;

function priceSetting(plan: string): string {
  return `STRIPE_PRICE_${plan.toUpperCase()}`;
}

/** `undefined`, and billing is off, until both secrets are set. */
export function stripePayments(env: Env, config: Config): PaymentProvider | undefined {
  const { STRIPE_SECRET_KEY: key, STRIPE_WEBHOOK_SECRET: webhookSecret } = env;
  if (!key || !webhookSecret) return undefined;
  const plans = new Map(
    Object.keys(config.plans).flatMap((plan) => pricesOf(env, plan).map((price) => [price, plan])),
  );
  let loading: Promise<Stripe> | undefined;

  /** The SDK is loaded on first use, so that other requests do not wait for it. */
  async function withStripe<Result>(work: (stripe: Stripe) => Promise<Result>): Promise<Result> {
    loading ??= import("stripe").then(
      ({ default: Client }) =>
        new Client(key ?? "", { ...addressOf(env), telemetry: false, timeout: 10_000 }),
    );
    const stripe = await loading;
    try {
      return await work(stripe);
    } catch (error) {
      if (!(error instanceof stripe.errors.StripeError)) throw error;
      // Its message is logged, and may quote a part of the key.
      throw new Error(
        `Stripe: ${error.type} ${error.code ?? ""} ${error.message.replace(/\b[sr]k_\S+/g, "[key]")}`,
      );
    }
  }

  return {
    readEvent: (body, signature) =>
      withStripe(async ({ webhooks }) => {
        let event: Stripe.Event;
        try {
          event = webhooks.constructEvent(Buffer.from(body), signature, webhookSecret);
        } catch {
          throw new ApiError(
            "invalid_request_error",
            "The Stripe-Signature is missing, wrong or too old.",
            { code: "invalid_signature" },
          );
        }
        return { id: event.id, event: toPaymentEvent(event, plans) };
      }),

    createCustomer: ({ id, name, email }) =>
      withStripe(async ({ customers }) => {
        const customer = { name, email, metadata: { account_id: id } };
        return (await customers.create(customer, { idempotencyKey: `customer-${id}` })).id;
      }),

    createCheckout: ({ accountId, customerId }, order, urls) =>
      withStripe(async ({ checkout }) => {
        const { id, url } = await checkout.sessions.create({
          customer: customerId,
          client_reference_id: accountId,
          success_url: urls.success,
          cancel_url: urls.cancel,
          ...orderParams(env, accountId, order),
        });
        if (!url) throw new Error("Stripe gave a checkout with no address.");
        return { id, url };
      }),

    closeCheckout: (id) =>
      withStripe(async ({ checkout: { sessions } }) => {
        // Only an open page can be expired, so a refusal means that it is paid or expired already.
        const session = await sessions.expire(id).catch(() => sessions.retrieve(id));
        if (session.status === "open") throw new Error(`The checkout ${id} could not be closed.`);
        return session.status === "complete" ? idOf(session.subscription) : undefined;
      }),

    createPortal: (customer, return_url) =>
      withStripe(
        async ({ billingPortal }) =>
          (await billingPortal.sessions.create({ customer, return_url })).url,
      ),

    subscription: (id): Promise<PaymentEvent> =>
      withStripe(async ({ subscriptions }) =>
        subscriptionEvent(await subscriptions.retrieve(id), plans, 0, 0),
      ),

    invoiceOf: (payment_intent) =>
      withStripe(async ({ invoicePayments }) => {
        const { data } = await invoicePayments.list({
          payment: { type: "payment_intent", payment_intent },
          limit: 1,
        });
        return idOf(data[0]?.invoice);
      }),
  };
}

/** The first is sold. Any others are older prices that subscribers still have. */
function pricesOf(env: Env, plan: string): string[] {
  const prices = env[priceSetting(plan)]?.split(",") ?? [];
  return prices.map((price) => price.trim()).filter(Boolean);
}

function orderParams(
  env: Env,
  account_id: string,
  order: Order,
): Stripe.Checkout.SessionCreateParams {
  if ("plan" in order) {
    const [price] = pricesOf(env, order.plan);
    if (!price)
      throw new ApiError(
        "api_error",
        `The plan is not on sale: the operator has not set ${priceSetting(order.plan)}.`,
        { code: "billing_off", unavailable: true },
      );
    const metadata = { account_id };
    return {
      mode: "subscription",
      line_items: [{ price, quantity: 1 }],
      metadata,
      subscription_data: { metadata },
    };
  }
  const { pack, credits, priceUsd } = order;
  const [price] = pricesOf(env, `pack_${pack}`);
  const price_data = {
    currency: "usd",
    unit_amount: Math.round(priceUsd * 100),
    product_data: { name: `${credits} credits` },
  };
  return {
    mode: "payment",
    line_items: [{ ...(price ? { price } : { price_data }), quantity: 1 }],
    metadata: { account_id, pack, credits },
  };
}

/** For a stand-in such as stripe-mock. */
function addressOf({
  STRIPE_BASE_URL,
}: Env): Pick<Stripe.StripeConfig, "host" | "port" | "protocol"> {
  if (!STRIPE_BASE_URL) return {};
  const { hostname, port, protocol } = new URL(STRIPE_BASE_URL);
  return {
    host: hostname,
    port: port || undefined,
    protocol: protocol === "http:" ? "http" : "https",
  };
}
