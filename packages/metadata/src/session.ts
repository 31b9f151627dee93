import * as z from "zod";
import { MAX_CREDITS, Metadata, Name, Time, Usage } from "./fields.ts";
import { Item } from "./item.ts";
import { PageQuery } from "./list.ts";
import { RunStatus, StopReason, WebhookUrl } from "./run.ts";

const Id = z.string().min(1).max(256);

export const SessionStatus = z.enum(["idle", "processing", "cancelled", "archived"]);
export type SessionStatus = z.infer<typeof SessionStatus>;

export const Session = z.object({
  type: z.literal("session"),
  id: z.string(),
  agent_id: z.string(),
  agent_version: z.int(),
  environment_id: z.string(),
  status: SessionStatus,
  title: z.string().nullable(),
  metadata: z.record(z.string(), z.unknown()),
  state: z.unknown().describe("The latest that a client-driven run set, or null"),
  usage: Usage.describe("Of all its own turns, failed and rewound ones too"),
  last_run: z
    .object({ id: z.string(), status: RunStatus, stop_reason: StopReason.nullable() })
    .nullable(),
  forked_from: z.string().nullable(),
  expires_at: Time.nullable(),
  created_at: Time,
  updated_at: Time,
});
export type Session = z.infer<typeof Session>;

export const CreateSession = z.strictObject({
  agent: z.union([
    Id,
    z.strictObject({
      type: z.literal("agent").optional(),
      id: Id,
      version: z.int().min(1).optional(),
    }),
  ]),
  environment_id: Id.nullish(),
  title: Name.nullish(),
  metadata: Metadata.optional(),
  ttl_seconds: z
    .int()
    .min(1)
    .max(10 * 365 * 86_400)
    .nullish()
    .describe("Counted from its creation"),
});
export type CreateSession = z.infer<typeof CreateSession>;

export const UpdateSession = z.strictObject({
  title: Name.nullish(),
  metadata: Metadata.nullish().describe("Merged. A null value clears a field, and null clears all"),
});
export type UpdateSession = z.infer<typeof UpdateSession>;

export const SessionsQuery = PageQuery.extend({
  agent: Id.optional(),
  status: SessionStatus.optional(),
  order_by: z.enum(["created_at", "updated_at"]).default("created_at"),
});
export type SessionsQuery = z.infer<typeof SessionsQuery>;

const TextBlock = z.strictObject({ type: z.literal("text"), text: z.string() });

export const SendEvents = z.strictObject({
  events: z
    .array(
      z.strictObject({
        type: z.literal("user.message"),
        content: z.union([z.string(), z.array(TextBlock).min(1).max(100)]),
      }),
    )
    .min(1)
    .max(100),
  metadata: Metadata.optional().describe("For the run"),
  max_credits: z.int().min(1).max(MAX_CREDITS).optional(),
  webhook_url: WebhookUrl.optional(),
});
export type SendEvents = z.infer<typeof SendEvents>;

export const ForkSession = z.strictObject({
  from_item: Id.nullish().describe("Inclusive. The end of the last good turn unless set"),
  title: Name.nullish(),
});
export type ForkSession = z.infer<typeof ForkSession>;

export const RewindSession = z.strictObject({
  to_item: Id.describe("Inclusive. Any item of the session's events"),
  rewind_files: z.boolean().default(false),
});
export type RewindSession = z.input<typeof RewindSession>;

export const TurnEnded = z.object({
  type: z.literal("session.status_idle"),
  id: z.string(),
  run_id: z.string(),
  status: RunStatus,
  stop_reason: StopReason,
  created_at: Time,
});
export type TurnEnded = z.infer<typeof TurnEnded>;

export const Rewound = z.object({
  type: z.literal("session.rewound"),
  id: z.string(),
  to_item: z.string(),
  rewind_files: z.boolean(),
  created_at: Time,
});
export type Rewound = z.infer<typeof Rewound>;

export const SessionEvent = z.union([TurnEnded, Rewound, Item]);
export type SessionEvent = z.infer<typeof SessionEvent>;

export const StateChange = z.object({
  id: z.string(),
  run_id: z.string(),
  state: z.unknown(),
  created_at: Time,
});
export type StateChange = z.infer<typeof StateChange>;
