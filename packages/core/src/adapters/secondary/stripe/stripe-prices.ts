import type { Config } from "../../../domain/config.ts";
import { nameOf, type Product, productsOf } from "../../../domain/subscription/prices.ts";
import { decimalsOf } from "../../../shared/figures/currency.ts";
import type { Env } from "./stripe-client.ts";

/** What our prices buy, by Stripe's price id. */
export interface PriceList {
  plans: ReadonlyMap<string, string>;
  packCredits: ReadonlyMap<string, number>;
}

export function priceSetting(product: Product): string {
  return `STRIPE_PRICE_${nameOf(product).toUpperCase()}`;
}

/** The first is sold. Any others are older prices that subscribers still have. */
export function pricesOf(env: Env, product: Product): string[] {
  const prices = env[priceSetting(product)]?.split(",") ?? [];
  return prices.map((price) => price.trim()).filter(Boolean);
}

export function priceListOf(env: Env, config: Config): PriceList {
  const plans = new Map<string, string>();
  const packCredits = new Map<string, number>();
  for (const product of productsOf(config)) {
    for (const price of pricesOf(env, product)) {
      if ("plan" in product) plans.set(price, product.plan);
      else packCredits.set(price, config.packs[product.pack]?.credits ?? 0);
    }
  }
  return { plans, packCredits };
}

/** Where Stripe's API differs from ISO 4217. */
const DECIMALS: Record<string, number> = { isk: 2, ugx: 2, mga: 0 };

/** How many of Stripe's units make one of the currency: 100 for dollars, and 1 for yen. */
export function minorUnits(currency: string): number {
  return 10 ** (DECIMALS[currency] ?? decimalsOf(currency.toUpperCase()));
}
