import type Stripe from "stripe";
import type { Config } from "../../../domain/config.ts";
import { currencyOf, listPriceOf } from "../../../domain/subscription/prices.ts";
import type { Order } from "../../../ports/payment-provider.ts";
import { ApiError } from "../../../shared/api-error.ts";
import type { Env } from "./stripe-client.ts";
import { minorUnits, priceSetting, pricesOf } from "./stripe-prices.ts";

type Params = Stripe.Checkout.SessionCreateParams;

/** What a checkout page sells, and on which of the operator's terms. */
export function checkoutParams(env: Env, config: Config, accountId: string, order: Order): Params {
  const { automaticTax, taxIds, promotionCodes, currency } = config.billing;
  return {
    ...orderParams(env, config, accountId, order),
    currency,
    ...(automaticTax && { automatic_tax: { enabled: true } }),
    ...(taxIds && { tax_id_collection: { enabled: true } }),
    ...(promotionCodes && { allow_promotion_codes: true }),
    // Both need an address, and a tax id a legal name. Stripe refuses unless it may save them.
    ...((automaticTax || taxIds) && {
      customer_update: { address: "auto", ...(taxIds && { name: "auto" }) },
    }),
  };
}

function orderParams(env: Env, config: Config, account_id: string, order: Order): Params {
  const { product, quantity, trialDays } = order;
  const [price] = pricesOf(env, product);
  if ("plan" in product) {
    if (!price)
      throw new ApiError(
        "api_error",
        `The plan is not on sale: the operator has not set ${priceSetting(product)}.`,
        { code: "billing_off", unavailable: true },
      );
    const metadata = { account_id };
    return {
      mode: "subscription",
      line_items: [{ price, quantity }],
      metadata,
      subscription_data: { metadata, trial_period_days: trialDays },
    };
  }
  const credits = config.packs[product.pack]?.credits ?? 0;
  const currency = currencyOf(config);
  const price_data = {
    currency,
    unit_amount: Math.round(listPriceOf(config, product) * minorUnits(currency)),
    product_data: { name: `${credits} credits` },
    // Stripe Tax needs this, unless the account has a default.
    ...(config.billing.automaticTax && { tax_behavior: "exclusive" as const }),
  };
  const metadata = { account_id, pack: product.pack, credits: credits * quantity };
  return {
    mode: "payment",
    line_items: [{ ...(price ? { price } : { price_data }), quantity }],
    metadata,
    ...(config.billing.packInvoices && {
      invoice_creation: { enabled: true, invoice_data: { metadata } },
    }),
  };
}
