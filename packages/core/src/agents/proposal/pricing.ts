import { decimalsOf, isCurrency } from "../../shared/figures/currency.ts";
import { Decimal } from "../../shared/figures/decimal.ts";
import { MAX_FIGURE, type RateCard, roleKey } from "./rate-card.ts";
import type { Answer, Pricing, Work } from "./schemas.ts";

type Estimate = Pick<Answer, "line_items" | "currency" | "discount_percent" | "tax_percent">;
type Line = Pricing["line_items"][number];
type RateLookup =
  { rate: number; source: "rate_card" | "notes"; warning?: string } | { unpriced: string };

/** Each line, the discount and the tax are rounded once, so the table adds up as it is printed. */
export function price(estimate: Estimate, card: RateCard): Pricing {
  const warnings = new Set<string>();
  const currency = card.currency ?? currencyFromNotes(estimate.currency, warnings);
  const places = decimalsOf(currency);
  const lines = estimate.line_items.map((work) => priceLine(work, card, places, warnings));
  if (lines.length === 0) warnings.add("No work was estimated, so there is nothing to price.");

  const discountPercent =
    card.discount_percent ?? percentFromNotes("discount", estimate.discount_percent, warnings);
  const taxPercent = card.tax_percent ?? percentFromNotes("tax", estimate.tax_percent, warnings);

  const subtotal = lines.reduce((sum, line) => sum.plus(line.amount ?? 0), new Decimal(0));
  const discount = subtotal.times(discountPercent).times(0.01).round(places);
  const net = subtotal.minus(discount);
  const tax = net.times(taxPercent).times(0.01).round(places);

  return {
    currency,
    line_items: lines,
    subtotal: subtotal.toFixed(places),
    discount_percent: discountPercent,
    discount: discount.toFixed(places),
    tax_percent: taxPercent,
    tax: tax.toFixed(places),
    total: net.plus(tax).toFixed(places),
    complete: lines.length > 0 && lines.every((line) => line.amount !== null),
    warnings: [...warnings],
  };
}

function priceLine(work: Work, card: RateCard, places: number, warnings: Set<string>): Line {
  const found = findRate(work, card);
  if ("unpriced" in found) {
    warnings.add(`"${work.description}" is not priced: ${found.unpriced}.`);
    return { ...work, rate: null, rate_source: null, amount: null };
  }
  if (found.warning) warnings.add(found.warning);
  const rate = new Decimal(found.rate);
  return {
    ...work,
    // A rate may have more decimal places than its currency, such as 0.004 an item.
    rate: rate.round(places).eq(rate) ? rate.toFixed(places) : rate.toFixed(),
    rate_source: found.source,
    amount: rate.times(work.quantity).toFixed(places),
  };
}

function findRate(work: Work, card: RateCard): RateLookup {
  if (work.quantity <= 0 || work.quantity > MAX_FIGURE) {
    return { unpriced: `${work.quantity} is not a usable quantity` };
  }
  if (!card.rates?.length) return rateFromNotes(work);

  const key = roleKey(work.role);
  const rates = card.rates.filter(({ role }) => roleKey(role) === key);
  if (rates.length === 0) return { unpriced: `"${work.role}" is not on the rate card` };

  const exact = rates.find(({ unit }) => (unit ?? card.unit) === work.unit);
  if (exact) return { rate: exact.rate, source: "rate_card" };

  // Hours are never converted to days: only the contract says how long a day is.
  const bare = rates.find(({ unit }) => !(unit ?? card.unit));
  if (!bare) return { unpriced: `the rate card has no rate per ${work.unit} for "${work.role}"` };
  const warning = `The rate for "${bare.role}" has no unit, and was read as per ${work.unit}.`;
  return { rate: bare.rate, source: "rate_card", warning };
}

function rateFromNotes({ rate, role }: Work): RateLookup {
  if (rate === null || rate <= 0 || rate > MAX_FIGURE) {
    return { unpriced: `no rate is known for "${role}"` };
  }
  return { rate, source: "notes", warning: "The rates come from the notes, not a rate card." };
}

function currencyFromNotes(stated: string | null, warnings: Set<string>): string | null {
  const code = stated?.trim().toUpperCase() ?? "";
  if (isCurrency(code)) return code;
  warnings.add("No currency is known. Set rate_card.currency.");
  return null;
}

function percentFromNotes(name: string, stated: number | null, warnings: Set<string>): number {
  if (!stated) return 0;
  if (stated < 0 || stated > 100) {
    warnings.add(`A ${name} of ${stated}% is out of range, and was not applied.`);
    return 0;
  }
  warnings.add(`The ${name} of ${stated}% comes from the notes, not a rate card.`);
  return stated;
}
