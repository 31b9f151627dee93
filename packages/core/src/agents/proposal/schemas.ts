import * as z from "zod";
import { promptInput } from "../../engine/prompt-input.ts";
import { rateCard, UNITS } from "./rate-card.ts";

export const input = promptInput.extend({
  prompt: promptInput.shape.prompt.describe("Notes from the call with the client"),
  rate_card: rateCard.nullish(),
});

const narrative = z.object({
  title: z.string(),
  summary: z.string().describe("The client's problem and the outcome on offer, in one paragraph"),
  scope: z.array(z.string()),
  out_of_scope: z.array(z.string()),
  deliverables: z.array(z.object({ name: z.string(), description: z.string() })),
  timeline: z.array(z.object({ phase: z.string(), duration: z.string(), outcome: z.string() })),
  assumptions: z.array(z.string()),
});

const work = z.object({
  description: z.string(),
  role: z.string().describe("Spelled as on the rate card, if there is one"),
  quantity: z.number().describe("The estimated number of units"),
  unit: z.enum(UNITS),
  rate: z.number().nullable().describe("For one unit, only if the notes state it"),
});

export const answer = narrative.extend({
  line_items: z.array(work),
  currency: z.string().nullable().describe("The ISO 4217 code, only if the notes show it"),
  discount_percent: z.number().nullable().describe("Only if the notes state it. 10 means 10%"),
  tax_percent: z.number().nullable().describe("Only if the notes state it"),
});

const money = z.string().describe('An exact decimal, such as "1200.50"');

const pricing = z.object({
  currency: z.string().nullable(),
  line_items: z.array(
    work.extend({
      rate: money.nullable(),
      rate_source: z.enum(["rate_card", "notes"]).nullable(),
      amount: money.nullable().describe("Null when the line could not be priced"),
    }),
  ),
  subtotal: money,
  discount_percent: z.number(),
  discount: money,
  tax_percent: z.number(),
  tax: money,
  total: money,
  complete: z.boolean().describe("Whether there are lines, and every one is in the total"),
  warnings: z.array(z.string()).describe("What to check before the proposal is sent"),
});

export const output = narrative.extend({ pricing });

export type Answer = z.infer<typeof answer>;
export type Work = z.infer<typeof work>;
export type Pricing = z.infer<typeof pricing>;
export type Output = z.infer<typeof output>;
