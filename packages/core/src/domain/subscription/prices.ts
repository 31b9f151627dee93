import { decimalsOf } from "../../shared/figures/currency.ts";
import type { Config } from "../config.ts";

/** Something that can have a price at Stripe. */
export type Product = { plan: string; interval: "month" | "year" } | { pack: string };

export function productsOf({ plans, packs }: Config): Product[] {
  return [
    ...Object.keys(plans).map((plan) => ({ plan, interval: "month" as const })),
    // A plan whose id ends in "_yearly" keeps that name for itself.
    ...Object.keys(plans)
      .filter((plan) => !Object.hasOwn(plans, `${plan}_yearly`))
      .map((plan) => ({ plan, interval: "year" as const })),
    ...Object.keys(packs).map((pack) => ({ pack })),
  ];
}

/** Its key in `billing.prices`, and in upper case the end of its `STRIPE_PRICE_` setting. */
export function nameOf(product: Product): string {
  if ("pack" in product) return `pack_${product.pack}`;
  return product.interval === "year" ? `${product.plan}_yearly` : product.plan;
}

export function currencyOf({ billing }: Config): string {
  return billing.currency ?? "usd";
}

/** Dollars for one unit of the currency, if the config says. */
export function usdRateOf({ billing }: Config, currency: string): number | undefined {
  return currency === "usd" ? 1 : billing.usdRates[currency];
}

/** The price that customers are shown, in the currency that is sold in. */
export function listPriceOf(config: Config, product: Product): number {
  const { prices } = config.billing;
  const name = nameOf(product);
  if (Object.hasOwn(prices, name)) return prices[name] ?? 0;
  const currency = currencyOf(config);
  const rounded = (amount: number): number =>
    Number(amount.toFixed(decimalsOf(currency.toUpperCase())));
  if ("plan" in product && product.interval === "year")
    return rounded(12 * listPriceOf(config, { ...product, interval: "month" }));
  const offer = "pack" in product ? config.packs[product.pack] : config.plans[product.plan];
  return rounded((offer?.priceUsd ?? 0) / (usdRateOf(config, currency) ?? 1));
}
