import type Stripe from "stripe";
import type { Config } from "../../../domain/config.ts";
import type { PaymentProvider } from "../../../ports/payment-provider.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { checkoutParams } from "./stripe-checkout.ts";
import { type Env, idOf, modeOf, stripeClient } from "./stripe-client.ts";
import { fetchSubscription, readEvent, readHistory } from "./stripe-events.ts";
import type { Source } from "./stripe-objects.ts";
import { priceListOf, pricesOf } from "./stripe-prices.ts";

/** `undefined`, and billing is off, until both secrets are set. */
export function stripePayments(env: Env, config: Config): PaymentProvider | undefined {
  const { STRIPE_SECRET_KEY: key, STRIPE_WEBHOOK_SECRET: webhookSecret } = env;
  if (!key || !webhookSecret) return undefined;
  const mode = modeOf(key);
  const prices = priceListOf(env, config);
  const withStripe = stripeClient(key, env);
  const reading = <Result>(work: (source: Source) => Promise<Result>): Promise<Result> =>
    withStripe((stripe) => work({ stripe, prices, live: mode === "live" }));

  return {
    mode,

    sells: (product) => "pack" in product || pricesOf(env, product).length > 0,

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
        return {
          id: event.id,
          mode: (event.livemode ?? mode === "live") ? "live" : "test",
          read: () => reading((source) => readEvent(source, event)),
        };
      }),

    createCustomer: ({ id, name, email }, replacing) =>
      withStripe(async ({ customers }) => {
        const customer = { name, email, metadata: { account_id: id } };
        const idempotencyKey = `customer-${id}${replacing ? `-after-${replacing}` : ""}`;
        return (await customers.create(customer, { idempotencyKey })).id;
      }),

    createCheckout: ({ accountId, customerId }, order, urls) =>
      withStripe(async ({ checkout }) => {
        const { id, url } = await checkout.sessions.create({
          customer: customerId,
          client_reference_id: accountId,
          success_url: urls.success,
          cancel_url: urls.cancel,
          ...checkoutParams(env, config, accountId, order),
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

    subscription: (id, at) => reading((source) => fetchSubscription(source, id, at)),

    invoiceOf: (payment_intent) =>
      withStripe(async ({ invoicePayments }) => {
        const { data } = await invoicePayments.list({
          payment: { type: "payment_intent", payment_intent },
          limit: 1,
        });
        return idOf(data[0]?.invoice);
      }),

    referenceOf: ({ subscriptionId: subscription, paymentId: payment_intent }) =>
      withStripe(async ({ checkout }) => {
        if (!subscription && !payment_intent) return undefined;
        const { data } = await checkout.sessions.list({ subscription, payment_intent, limit: 1 });
        return data[0]?.client_reference_id ?? undefined;
      }),

    historyOf: (customerId, since, at) =>
      reading((source) => readHistory(source, customerId, since, at)),
  };
}
