import * as z from "zod";
import { isCurrency } from "../../shared/figures/currency.ts";

export const UNITS = ["hour", "day", "week", "month", "item"] as const;
export const MAX_FIGURE = 1e12;
const MAX_RATES = 500;

const unit = z.enum(UNITS).nullish();
const role = z.string().max(200).regex(/\S/, "Must not be empty");

const NUMBER = 'Must be a number, such as 1200.5 or "1200.50"';
const numeral = z
  .string()
  .regex(/^\d{1,12}(\.\d{1,6})?$/, NUMBER)
  .transform(Number);
const amount = z.union([z.number().min(0).max(MAX_FIGURE), numeral], NUMBER);
const percent = amount.refine((value) => value <= 100, "Must be from 0 to 100").nullish();

const priced = z.strictObject({ rate: amount, unit });
const rateList = z.array(priced.extend({ role })).max(MAX_RATES);
const rateMap = z
  .record(role, z.union([...amount.options, priced], NUMBER))
  .refine(
    (rates) => Object.keys(rates).length <= MAX_RATES,
    `Must have at most ${MAX_RATES} rates`,
  );

const rates = z
  .union([rateList, rateMap], "Must be a list of {role, rate}, or an object of role to rate")
  .transform((given): Rate[] =>
    Array.isArray(given)
      ? given
      : Object.entries(given).map(([role, price]) =>
          typeof price === "number" ? { role, rate: price } : { role, ...price },
        ),
  )
  .superRefine(refuseRepeats);

const card = z.strictObject({
  currency: z
    .string()
    .trim()
    .toUpperCase()
    .refine(isCurrency, "Must be an ISO 4217 code, such as USD")
    .nullish(),
  unit: unit.describe("For rates that name none"),
  rates: rates.nullish(),
  discount_percent: percent.describe("10 means 10%"),
  tax_percent: percent.describe("Applied after the discount"),
});

export type RateCard = z.infer<typeof card>;
export type Rate = z.infer<typeof rateList>[number];

export const rateCard = z.preprocess(wrapBareRates, card).meta({
  description: "Rates and terms. A list of rates, or an object of role to rate, may stand alone",
});

/** Roles match whatever their case and spacing. */
export function roleKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]+/g, " ")
    .trim();
}

/** Accepts rates with no card around them. A key such as "vat" is a misspelt field, not a role. */
function wrapBareRates(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const term = /^(currency|units?|rates?|(discount|tax|vat)([_ ]?(percent|pct|rate))?)$/i;
  return Object.keys(value).some((key) => term.test(key)) ? value : { rates: value };
}

function refuseRepeats(rates: Rate[], context: z.RefinementCtx): void {
  const seen = new Set<string>();
  for (const { role, unit } of rates) {
    const key = `${roleKey(role)}/${unit ?? ""}`;
    if (seen.has(key)) context.addIssue(`"${role}" has two rates. Keep one, or give each a unit`);
    seen.add(key);
  }
}
