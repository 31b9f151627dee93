import { randomUUID } from "node:crypto";
import type { ModelReply, Part, ToolSpec } from "../model/model.ts";
import type { Usage } from "../model/usage.ts";
import type { WorkspaceFile } from "../tools/workspace.ts";
import type { StoredError } from "./stored-error.ts";

/** The scope of the agent that the caller ran. Each nested agent has a longer one. */
export const ROOT = "";

/** One line of a run's journal. Entries are stored as they are: add fields, never change them. */
export type Entry = EntryData & EntryHeader;

export interface EntryHeader {
  id: string;
  at: number;
  scope: string;
  /** Written under an output guardrail that has not seen it. No route shows its text. */
  withheld?: true;
  /** Of a served run whose steps only the operator may see. The engine neither sets nor reads it. */
  trace?: "operator";
}

export type EntryData =
  /** `prompt` is what the model reads, where that is more than the caller's `text`. */
  | { type: "input"; text: string; prompt?: string }
  /** Rendered once and kept, because providers bind signed thinking to both. */
  | { type: "setup"; agent: string; system: string; tools: ToolSpec[] }
  | Reply
  /**
   * A model call that cost something and gave no reply. `text` is what a cancel cut short.
   * An `unbilled` one failed through the operator's side, so the customer does not pay for it.
   * With a `key`, it is a call that the author's code made through `flow.fetch`, or reported.
   */
  | { type: "spend"; model: string; usage: Usage; text?: string; unbilled?: true; key?: string }
  /** The unbilled call with this key was taken for a repeat, and turned out not to be one. */
  | { type: "rebill"; key: string }
  /** A message from the engine to the model, such as why the reply `replyId` was not usable. */
  | { type: "notice"; replyId: string; text: string }
  /** The call has not started. Without this, a call with no result may have been in flight. */
  | { type: "call_parked"; callId: string; approval: boolean }
  | { type: "call_started"; callId: string }
  | ToolResult
  | { type: "handoff"; callId: string; from: string; to: string }
  | GuardrailResult
  | StepResult
  /** What the caller was given, where no visible reply says the same. */
  | { type: "answer"; agent: string; text: string }
  /** The next four belong to a client-driven run. Each of the client's writes begins with this one. */
  | { type: "client_write"; bytesSoFar: number; key?: string; fingerprint?: string }
  | { type: "client_item"; item: unknown }
  | { type: "state"; state: unknown }
  | { type: "client_end"; status: "completed" | "failed" | "cancelled"; reason?: string }
  /** In the place of an entry of a deleted session. A fork may still need its files. */
  | { type: "erased"; files?: WorkspaceFile[] }
  /** A new worker's first write. It takes the next position, so the old worker's next write fails. */
  | { type: "takeover"; epoch: number };

export interface Reply {
  type: "reply";
  agent: string;
  model: string;
  /** Names the attempt, so that live text can be matched with the reply that it became. */
  draft: string;
  parts: Part[];
  /** `budget`: cut off at what the run could still pay for. */
  stop: ModelReply["stop"] | "budget";
  refusal?: string;
  usage: Usage;
  /** A digest of the prompt, for models whose signatures bind to it. */
  prefix?: string;
}

export interface ToolResult {
  type: "tool_result";
  callId: string;
  name: string;
  result: unknown;
  isError: boolean;
  durationMs: number;
  /** Stored with the result, so that a write and its record cannot come apart. */
  files?: WorkspaceFile[];
}

/** How a `step` or a `runAgent` ended: with `error` if it threw, and otherwise with `value`. */
export interface StepResult {
  type: "step";
  key: string;
  value?: unknown;
  error?: StoredError;
  /** The files that a tool's step wrote. A replay writes them again, for the tool's result. */
  writes?: WorkspaceFile[];
}

export interface GuardrailResult {
  type: "guardrail";
  key: string;
  name: string;
  stage: "input" | "output";
  /** Why it blocked, or `null` when it passed. */
  reason: string | null;
}

export type EntryOf<Type extends EntryData["type"]> = Extract<Entry, { type: Type }>;

export function newEntry<F extends EntryData>(data: F, scope: string = ROOT): F & EntryHeader {
  return { ...data, id: randomUUID(), at: Date.now(), scope };
}

export function ofType<Type extends EntryData["type"]>(
  entries: readonly Entry[],
  type: Type,
): EntryOf<Type>[] {
  return entries.filter((entry): entry is EntryOf<Type> => entry.type === type);
}

/** Whether the entry is a piece of work that is finished for good. */
export function isStep({ type }: Entry): boolean {
  return type === "reply" || type === "tool_result" || type === "step";
}

/** Whether the entry holds a tool's result or a fetched response, which are limited in size together. */
export function isResult(entry: Entry): boolean {
  return entry.type === "tool_result" || (entry.type === "step" && entry.key.includes("#fetch/"));
}

/** Whether the entry shows that a model has answered: the engine's own call, or one of the author's. */
export function isModelReply(entry: Entry): boolean {
  return (
    entry.type === "reply" || (entry.type === "spend" && entry.key !== undefined && !entry.unbilled)
  );
}
