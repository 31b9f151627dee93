import * as z from "zod";
import { promptInput } from "../../engine/prompt-input.ts";

const detail = z.string().max(1000).nullish();

const sender = z.strictObject({
  name: detail,
  email: detail,
  company: detail,
  role: detail,
  title: detail,
  phone: detail,
  website: detail,
});

export const input = promptInput.extend({
  prompt: promptInput.shape.prompt.describe("The inquiry, as it was received"),
  source: detail.describe("Where it came from, such as a web form or a referral"),
  sender: z
    .union([z.string().max(1000), sender], "Must be text or an object")
    .nullish()
    .describe("Who sent it"),
});

const rating = z.object({
  // Evidence comes first, so that the model finds it before it chooses a level.
  evidence: z.string().describe("The words that show it, quoted. Empty when there are none"),
  level: z.enum(["high", "medium", "low", "unknown"]),
});

export const answer = z.object({
  summary: z.string().describe("Who is asking for what, in one or two sentences"),
  budget: rating,
  urgency: rating,
  fit: rating,
  company_size: rating,
  next_action: z.string().describe("The one thing the firm should do next, and by when"),
  open_questions: z.array(z.string()).describe("Up to five, the most decisive first"),
  reply: z.string().describe("The reply to the sender, as plain text"),
});

const scored = rating.extend({ points: z.int(), max_points: z.int() });

export const output = z.object({
  score: z.int().min(1).max(10),
  tier: z.enum(["hot", "warm", "cold"]),
  ...answer.shape,
  budget: scored,
  urgency: scored,
  fit: scored,
  company_size: scored,
});

export type Rating = z.infer<typeof rating>;
export type Answer = z.infer<typeof answer>;
export type Output = z.infer<typeof output>;
