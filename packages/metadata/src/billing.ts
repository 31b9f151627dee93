import * as z from "zod";
import { Name, Time } from "./fields.ts";
import { Run } from "./run.ts";

export const Plan = z.object({
  type: z.literal("plan"),
  id: z.string(),
  name: z.string(),
  price_usd: z.number().describe("A month"),
  credits: z.int().nullable().describe("A month. Null is unlimited"),
  agents: z
    .array(z.string())
    .nullable()
    .describe("Null is every agent. `stored` is the customer's own"),
});
export type Plan = z.infer<typeof Plan>;

export const Pack = z.object({ id: z.string(), credits: z.int(), price_usd: z.number() });
export type Pack = z.infer<typeof Pack>;

export const SignUp = z.strictObject({
  name: Name.optional(),
  email: z.email().max(254).optional(),
});
export type SignUp = z.infer<typeof SignUp>;

export const CreateCheckout = z
  .strictObject({
    plan: Name.optional(),
    pack: Name.optional(),
    interval: z
      .enum(["month", "year"])
      .optional()
      .describe("How a plan is paid. Monthly unless set"),
    quantity: z.int().min(1).max(1000).optional().describe("Multiplies the price and the credits"),
  })
  .refine(
    ({ plan, pack }) => (plan === undefined) !== (pack === undefined),
    "Give either a plan or a pack",
  )
  .refine(({ pack, interval }) => pack === undefined || interval === undefined, {
    path: ["interval"],
    message: "A pack is paid for once",
  });
export type CreateCheckout = z.infer<typeof CreateCheckout>;

export const Prices = z.object({
  currency: z.string().describe("A lower-case ISO code. The prices are before tax and discounts"),
  trial_days: z.int().nullable().describe("Free days at the start of a first subscription"),
  plans: z.array(
    z.object({
      id: z.string(),
      month: z.number(),
      year: z.number().nullable().describe("Null if it is not sold by the year"),
    }),
  ),
  packs: z.array(z.object({ id: z.string(), price: z.number() })),
});
export type Prices = z.infer<typeof Prices>;

export const SyncAccount = z.strictObject({
  customer: z
    .string()
    .regex(/^cus_[\w-]{1,200}$/, 'Must start with "cus_"')
    .optional()
    .describe("A Stripe customer that was made by hand, and is this account's"),
});
export type SyncAccount = z.infer<typeof SyncAccount>;

export const Redirect = z.object({
  url: z.string().describe("A page of Stripe's to send the customer to"),
});
export type Redirect = z.infer<typeof Redirect>;

export const TrialRun = Run.extend({
  remaining: z.int().describe("Trial runs left for this address"),
  poll_url: z.string().describe("A path that needs no key. Its token also opens the run's stream"),
});
export type TrialRun = z.infer<typeof TrialRun>;

export const DaysQuery = z.object({
  from: z.iso.date().optional().describe("In UTC. 29 days before `to` unless set"),
  to: z.iso.date().optional().describe("Inclusive. Today unless set"),
});
export type DaysQuery = z.infer<typeof DaysQuery>;

const Totals = z.object({
  runs: z.int(),
  credits: z.int().describe("Charged"),
  covered_credits: z.int().describe("What runs on an unlimited plan or the trial would have cost"),
  input_tokens: z.int(),
  output_tokens: z.int(),
});

export const UsageReport = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  data: z.array(Totals.extend({ date: z.iso.date(), agent: z.string() })).describe("Oldest first"),
  total: Totals,
});
export type UsageReport = z.infer<typeof UsageReport>;

const Margin = Totals.extend({
  revenue_usd: z.number().describe("Charged credits at the config's `creditUsd`"),
  cost_usd: z.number().describe("The providers' cost, by the config's `costs`"),
  margin_usd: z.number(),
  uncosted_runs: z.int().describe("Runs on a model that `costs` lacks, whose cost is left out"),
});

const Income = z.object({
  paid_usd: z.number().describe("What was paid through Stripe on these days, with tax"),
  refunded_usd: z.number().describe("What has since been refunded of that, or is lost to disputes"),
  tax_usd: z.number().describe("The tax in the rest"),
  received_usd: z.number().describe("Paid, less refunds and tax. Stripe's fees are not taken off"),
  cash_margin_usd: z.number().describe("Received, less the providers' cost"),
  unconverted_payments: z
    .int()
    .describe("Payments in a currency that `billing.usdRates` lacks, which are left out"),
});
export type Income = z.infer<typeof Income>;

export const MarginQuery = DaysQuery.extend({
  format: z.enum(["json", "csv"]).optional(),
  by: z
    .literal("account")
    .optional()
    .describe("For CSV: a row for each account, with the money received"),
});

export const MarginReport = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  data: z.array(
    Margin.extend({ account_id: z.string(), account_name: z.string(), agent: z.string() }),
  ),
  by_agent: z.array(Margin.extend({ agent: z.string() })),
  by_account: z.array(
    Margin.extend({ account_id: z.string(), account_name: z.string(), ...Income.shape }),
  ),
  total: Margin.extend(Income.shape),
});
export type MarginReport = z.infer<typeof MarginReport>;

export const WebhookSecret = z.object({
  secret: z.string().describe("For any Standard Webhooks library"),
});
export type WebhookSecret = z.infer<typeof WebhookSecret>;

export const Delivery = z.object({
  type: z.literal("webhook_delivery"),
  id: z.string().describe("Sent as `webhook-id`"),
  run_id: z.string(),
  event: z.enum(["run.completed", "run.failed", "run.cancelled", "run.requires_action"]),
  url: z.string(),
  status: z.enum(["pending", "delivered", "failed", "obsolete"]),
  attempts: z.array(
    z.object({ at: Time, status: z.int().nullable(), error: z.string().nullable() }),
  ),
  next_attempt_at: Time.nullable(),
  created_at: Time,
});
export type Delivery = z.infer<typeof Delivery>;
