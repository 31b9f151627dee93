import * as z from "zod";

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

export const Item = z.intersection(
  z.object({ id: z.string(), run_id: z.string(), created_at: z.iso.datetime() }),
  ItemBody,
);
export type Item = z.infer<typeof Item>;
