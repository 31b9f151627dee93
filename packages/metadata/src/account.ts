import * as z from "zod";
import { MAX_CREDITS, MAX_OPEN_RUNS, Name, Time, Usage } from "./fields.ts";

const Limits = z.strictObject({
  open_runs: z.int().min(1).max(MAX_OPEN_RUNS),
  runs_per_minute: z.int().min(1).max(1_000_000),
});

export const Account = z.object({
  type: z.literal("account"),
  id: z.string(),
  name: z.string(),
  plan: z.string().nullable(),
  credits: z.object({ available: z.int(), held: z.int() }),
  unlimited: z.boolean().describe("Whether runs are covered by the plan, and cost no credits"),
  monthly_credits: z
    .object({ remaining: z.int(), expires_at: Time })
    .nullable()
    .describe("The part of the credits that is spent first, and expires"),
  subscription: z
    .object({
      status: z.string(),
      payment_failed: z.boolean(),
      cancels_at_period_end: z.boolean(),
      period_end: Time.nullable(),
      paid: z.boolean().describe("Whether a paid period covers today, or its grace does"),
      grace_ends_at: Time.nullable().describe("Set while a renewal is awaited"),
      overridden: z.boolean().describe("Whether the operator's choice of plan stands in its place"),
    })
    .nullable(),
  limits: Limits,
  created_at: Time,
});
export type Account = z.infer<typeof Account>;

export const CreateAccount = z.strictObject({
  name: Name,
  credits: z.int().min(0).max(MAX_CREDITS).default(0),
  plan: Name.nullish(),
  limits: Limits.partial().optional(),
});
export type CreateAccount = z.input<typeof CreateAccount>;

export const UpdateAccount = z
  .strictObject({
    name: Name.optional(),
    plan: Name.nullish().describe(
      "Null ends the plan. It overrides a subscription's, until a new subscription is paid for",
    ),
    follow_stripe: z.literal(true).optional().describe("Drops the plan that the operator chose"),
    limits: z
      .strictObject({
        open_runs: Limits.shape.open_runs.nullish(),
        runs_per_minute: Limits.shape.runs_per_minute.nullish(),
      })
      .optional()
      .describe("Merged. A null limit follows the operator's config again"),
  })
  .refine(({ plan, follow_stripe }) => plan === undefined || !follow_stripe, {
    path: ["follow_stripe"],
    message: "Give either this or a plan",
  });
export type UpdateAccount = z.infer<typeof UpdateAccount>;

export const NewAccount = Account.extend({ api_key: z.string().describe("Shown only here") });
export type NewAccount = z.infer<typeof NewAccount>;

export const GrantCredits = z.strictObject({
  amount: z.int().min(1).max(MAX_CREDITS),
  reason: z.string().min(1).max(500),
});
export type GrantCredits = z.infer<typeof GrantCredits>;

export const Key = z.object({
  type: z.literal("key"),
  id: z.string(),
  name: z.string(),
  hint: z.string().describe("The last characters of the secret"),
  agents: z.array(z.string()).nullable(),
  max_credits: z.int().nullable(),
  remaining_credits: z.int().nullable().describe("The budget, less what runs have used or hold"),
  expires_at: Time.nullable(),
  last_used_at: Time.nullable().describe("Up to 15 minutes behind"),
  created_at: Time,
});
export type Key = z.infer<typeof Key>;

export const CreateKey = z.strictObject({
  name: Name.default("default"),
  agents: z
    .array(z.string().min(1).max(100))
    .min(1)
    .max(50)
    .optional()
    .describe("Restricts the key to these agents, by name or id"),
  max_credits: z
    .int()
    .min(0)
    .max(MAX_CREDITS)
    .optional()
    .describe("Restricts the key to runs that cost this much in all"),
  expires_at: z.iso.datetime({ offset: true }).optional(),
});
export type CreateKey = z.input<typeof CreateKey>;

export const NewKey = Key.extend({ api_key: z.string().describe("Shown only here") });
export type NewKey = z.infer<typeof NewKey>;

export const LedgerEntry = z.object({
  id: z.string(),
  type: z
    .enum(["grant", "charge", "expiry", "reversal"])
    .describe("A reversal follows a refund or a dispute"),
  amount: z.int().describe("Positive adds credits. A run that cost nothing has a charge of 0"),
  run_id: z.string().nullable(),
  grant_id: z.string().nullable(),
  covered_credits: z.int().describe("What the run would have cost without an unlimited plan"),
  agent: z.string().nullable(),
  key_id: z.string().nullable().describe("The key that started the run"),
  usage: Usage.nullable(),
  reason: z.string().describe("A grant's reason, or a run's stop reason"),
  created_at: Time,
});
export type LedgerEntry = z.infer<typeof LedgerEntry>;

export const Audit = z.object({
  id: z.string().describe("The account's id"),
  granted: z.int(),
  expired: z.int(),
  charged: z.int(),
  available: z.int(),
  held: z.int(),
  problems: z.array(z.string()).describe("Empty when the account is in order"),
});
export type Audit = z.infer<typeof Audit>;

export const MemoryNote = z.object({
  id: z.string().describe("The note's key"),
  value: z.string(),
});
export type MemoryNote = z.infer<typeof MemoryNote>;
