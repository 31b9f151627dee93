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
  .strictObject({ plan: Name.optional(), pack: Name.optional() })
  .refine(
    ({ plan, pack }) => (plan === undefined) !== (pack === undefined),
    "Give either a plan or a pack",
  );
export type CreateCheckout = z.infer<typeof CreateCheckout>;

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

export const MarginQuery = DaysQuery.extend({ format: z.enum(["json", "csv"]).optional() });

export const MarginReport = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  data: z.array(
    Margin.extend({ account_id: z.string(), account_name: z.string(), agent: z.string() }),
  ),
  by_agent: z.array(Margin.extend({ agent: z.string() })),
  by_account: z.array(Margin.extend({ account_id: z.string(), account_name: z.string() })),
  total: Margin,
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
