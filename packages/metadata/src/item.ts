import * as z from "zod";
import { Usage } from "./fields.ts";

const bodies = [
  z.object({
    type: z.literal("message"),
    role: z.enum(["user", "assistant"]),
    content: z.string(),
  }),
  z.object({ type: z.literal("reasoning"), content: z.string() }),
  z.object({
    type: z.literal("tool_call"),
    call_id: z.string(),
    name: z.string(),
    arguments: z.unknown().describe("An object, or the model's text if that was not one"),
  }),
  z.object({
    type: z.literal("tool_result"),
    call_id: z.string(),
    name: z.string(),
    result: z.unknown(),
    is_error: z.boolean(),
    duration_ms: z.int(),
  }),
  z.object({ type: z.literal("handoff"), from: z.string(), to: z.string() }),
  z.object({
    type: z.literal("guardrail"),
    name: z.string(),
    stage: z.enum(["input", "output"]),
    passed: z.boolean(),
    reason: z.string().nullable(),
  }),
] as const;

export const ItemBody = z.discriminatedUnion("type", bodies);
export type ItemBody = z.infer<typeof ItemBody>;

const Stamp = z.object({ id: z.string(), run_id: z.string(), created_at: z.iso.datetime() });

/** An item of a run that Faregate executed, as opposed to a client-driven run. */
export const AgentItem = z.intersection(
  Stamp.extend({
    usage: Usage.optional().describe("Of a model call, on the first item that it made"),
  }),
  ItemBody,
);
export type AgentItem = z.infer<typeof AgentItem>;

/** An item of a run that the client drives: the client's own fields, whatever they are. */
export const ClientItem = Stamp.extend({
  type: z.string().describe("The client's own, or `custom`"),
  value: z.unknown().optional().describe("The item, if it is not an object"),
  client_fields: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("Fields whose names are taken here"),
}).loose();
export type ClientItem = z.infer<typeof ClientItem>;

export const Item = z.union([AgentItem, ClientItem]);
export type Item = z.infer<typeof Item>;

export const GiveFeedback = z
  .strictObject({ comment: z.string().min(1).max(10_000).optional(), score: z.number().optional() })
  .refine(
    ({ comment, score }) => comment !== undefined || score !== undefined,
    "Give a comment or a score",
  );
export type GiveFeedback = z.infer<typeof GiveFeedback>;

export const Feedback = z.object({
  type: z.literal("feedback"),
  id: z.string(),
  run_id: z.string(),
  item_id: z.string(),
  comment: z.string().nullable(),
  score: z.number().nullable(),
  created_at: z.iso.datetime(),
});
export type Feedback = z.infer<typeof Feedback>;
