import * as z from "zod";
import { jsonUpTo, MAX_CREDITS, Metadata, Name, Time, Usage } from "./fields.ts";
import { PageQuery } from "./list.ts";

export const RunStatus = z.enum([
  "pending",
  "running",
  "requires_action",
  "completed",
  "failed",
  "cancelled",
]);
export type RunStatus = z.infer<typeof RunStatus>;

export const StopReason = z.enum([
  "end_turn",
  "handoff",
  "max_turns_reached",
  "budget_reached",
  "guardrail_blocked",
  "idle_timeout",
  "cancelled",
  "error",
]);
export type StopReason = z.infer<typeof StopReason>;

export const PendingApproval = z.object({
  call_id: z.string(),
  name: z.string(),
  arguments: z.unknown(),
});

export const Waiting = z.object({
  reason: z
    .literal("provider_busy")
    .describe("The model's provider is overloaded, or limits the rate"),
  until: Time.describe("When the next try is due"),
});
export type Waiting = z.infer<typeof Waiting>;

export const Run = z.object({
  type: z.literal("run"),
  id: z.string(),
  agent: z.string(),
  agent_version: z.int(),
  last_agent: z.string().describe("The agent that finished. It differs after a handoff"),
  session_id: z.string().nullable(),
  status: RunStatus,
  stop_reason: StopReason.nullable(),
  title: z.string(),
  input: z.unknown(),
  output: z.unknown().describe("Null until completed. Fits the agent's output schema, or is text"),
  content: z.string().describe("The answer as Markdown, or the text so far"),
  truncated: z.boolean().describe("The answer ran into the agent's limit on output tokens"),
  error: z.object({ type: z.string(), message: z.string() }).nullable(),
  required_action: z
    .object({ approvals: z.array(PendingApproval), expires_at: Time })
    .nullable()
    .describe("The tool calls that wait for a decision"),
  waiting: Waiting.nullable().describe("Set while the run is parked. It goes on by itself"),
  model: z.string().nullable(),
  usage: Usage,
  credits: z.object({ held: z.int(), charged: z.int() }),
  metadata: z.record(z.string(), z.unknown()),
  created_at: Time,
  updated_at: Time,
});
export type Run = z.infer<typeof Run>;

const Id = z.string().min(1).max(256);

export const WebhookUrl = z
  .string()
  .max(2000)
  .describe("Public https. Told when the run ends or needs approval");

export const CreateAgentRun = z.strictObject({
  agent: Id.optional().describe("The session's agent unless set"),
  input: z
    .unknown()
    .describe("The agent's input. Text fills `prompt`, or else its first text field"),
  session_id: Id.nullish(),
  webhook_url: WebhookUrl.optional(),
  metadata: Metadata.optional(),
  max_credits: z.int().min(1).max(MAX_CREDITS).optional().describe("A hard ceiling on the charge"),
});
export type CreateAgentRun = z.infer<typeof CreateAgentRun>;

const Items = z.array(z.unknown()).max(1000);

export const UpdateRun = z.strictObject({
  items: Items.optional().describe("Appended. The last item of a completed run is its output"),
  status: z.enum(["running", "completed", "failed", "cancelled"]).optional(),
  state: jsonUpTo(z.unknown(), 64).optional().describe("Replaces the session's state"),
  metadata: Metadata.nullish().describe("Merged. A null value clears a field, and null clears all"),
  fail_reason: z
    .union([z.string().max(2000), z.looseObject({ message: z.string().max(2000) })])
    .optional(),
});
export type UpdateRun = z.infer<typeof UpdateRun>;

export const CreateClientRun = UpdateRun.extend({
  session_id: Id,
  items: Items.min(1).describe("The first is the run's input"),
  run_type: Name.optional().describe("The first of the agent's that fits the input, unless set"),
});
export type CreateClientRun = z.infer<typeof CreateClientRun>;

export const CreateRun = z.union([CreateAgentRun, CreateClientRun]);
export type CreateRun = z.infer<typeof CreateRun>;

export const WaitQuery = z.object({
  wait: z.coerce
    .number()
    .min(0)
    .max(25)
    .default(0)
    .describe("Seconds to hold the answer until the run ends or needs approval"),
});

export const RunsQuery = PageQuery.extend({
  agent: z.string().min(1).max(256).optional(),
  status: RunStatus.optional(),
  session_id: z.string().min(1).max(256).optional(),
});
export type RunsQuery = z.infer<typeof RunsQuery>;

export const Approval = z.strictObject({
  call_id: z.string().min(1).max(256),
  approve: z.boolean(),
  reason: z.string().max(500).optional(),
});
export type Approval = z.infer<typeof Approval>;

export const FileEntry = z.object({ id: z.string(), path: z.string(), bytes: z.int() });
export type FileEntry = z.infer<typeof FileEntry>;

export const FileContent = FileEntry.extend({ content: z.string() });
export type FileContent = z.infer<typeof FileContent>;
