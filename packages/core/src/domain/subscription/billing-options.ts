import * as z from "zod";

/** A month's record is kept for this long after its end, so no grace may be longer. */
export const MAX_GRACE_DAYS = 30;

const Currency = z.string().regex(/^[a-z]{3}$/, 'Use a lower-case ISO code, such as "eur"');

/** The config's `billing`. */
export const BillingOptions = z
  .strictObject({
    /** How long a plan and the rest of its credits outlast a period, while its renewal is awaited. */
    graceDays: z.number().min(0).max(MAX_GRACE_DAYS).default(7),
    /**
     * What a change of plan within a month brings. "prorated": credits in proportion to the time
     * that was paid for. "full", the rule unless this is set: the new plan's whole month.
     */
    upgrades: z.enum(["prorated", "full"]).optional(),
    /** Has Stripe Tax add tax at checkout. */
    automaticTax: z.boolean().default(false),
    /** Lets a business enter its tax id at checkout. */
    taxIds: z.boolean().default(false),
    /** Lets a customer enter a promotion code at checkout. */
    promotionCodes: z.boolean().default(false),
    /** Has Stripe issue an invoice for each pack. */
    packInvoices: z.boolean().default(false),
    /** Free days at the start of an account's first subscription. */
    trialDays: z.int().min(1).max(730).optional(),
    /** What checkout charges in. Unless set, a Stripe price's own currency, and otherwise dollars. */
    currency: Currency.optional(),
    /** What one unit of each other currency is worth in US dollars, for the margin report. */
    usdRates: z.record(Currency, z.number().positive()).default({}),
    /**
     * The prices that customers are shown, in `currency`, by `<plan>`, `<plan>_yearly` or
     * `pack_<id>`. One that is not here follows from `priceUsd`.
     */
    prices: z.record(z.string(), z.number().min(0)).default({}),
  })
  .refine(({ currency = "usd", usdRates }) => currency === "usd" || currency in usdRates, {
    path: ["usdRates"],
    message: "Give the rate of the currency that you sell in",
  })
  .prefault({});
export type BillingOptions = z.infer<typeof BillingOptions>;
