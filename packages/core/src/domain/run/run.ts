import type { RunStatus, StopReason } from "@faregate/metadata";
import type { Decision, PendingCall } from "../../engine/loop/execution.ts";
import type { Usage } from "../../engine/model/usage.ts";
import type { Versioned } from "../../shared/versioned.ts";
import type { Restriction } from "../account/api-key.ts";

/** A value of any size: inline when small, so that the run's item stays cheap to write. */
export type Payload<Value> = ({ json: string } | { owner: string; id: string; parts: number }) & {
  /** Never set: it only carries the type. */
  of?: Value;
};

/** Where a run's journal is. */
export interface JournalLocation {
  /** The session's id, or the run's own. */
  id: string;
  turn: number;
  runId: string;
}

/**
 * The record from which a run is recovered after any crash. Until it is closed it has a due time,
 * at which the sweeper moves it on. It changes only through `transitions.ts`.
 */
export interface Run extends Versioned {
  id: string;
  accountId: string;
  /** The key that started it, and that key's limits. */
  keyId?: string;
  restriction?: Restriction;
  plan: string | null;
  agent: string;
  agentVersion: number;
  model: string | null;
  /** Set when only the operator may see how it was done. See `trace.ts`. */
  trace?: "operator";
  sessionId: string | null;
  environmentId: string | null;
  /** Set when the client drives the run, and no worker ever has it. */
  driven?: { runType: string | null; idleMs: number };
  log: JournalLocation;
  title: string;
  input: Payload<unknown>;
  /** The size of the input, if stored bytes have a quota. */
  inputBytes?: number;
  metadata: Record<string, unknown>;
  /** A random id of the request that created it. A retry may reuse the id of a voided run. */
  request: string;
  /** A digest of the request, to tell a retry from another request with the same key. */
  fingerprint: string;
  /** The flat price, or the ceiling of a metered run. */
  price: number;
  metered: boolean;
  /** The most that it may cost at the providers, in millionths of a dollar, if there is a ceiling. */
  maxCost?: number;
  /** The credits on hold: the price, or 0 on an unlimited plan or the trial. */
  held: number;
  webhookUrl?: string;

  state: RunState;
  /** How many workers have claimed it. */
  epoch: number;
  /** Claims since it last made progress. */
  attempts: number;
  workedMs: number;
  /** Set from when it is parked for a busy provider until a model replies. */
  providerWait?: ProviderWait;
  /**
   * Why the run must stop early. Set once. The worker that has the run, or claims it next, ends it.
   */
  halt?: HaltReason;
  decisions: Record<string, Decision>;
  /** Its content is gone. What is left keeps its id from being used twice. */
  erased?: true;
  createdAt: number;
  updatedAt: number;
}

export interface ProviderWait {
  since: number;
  /** How often the run has been parked since. */
  parks: number;
}

export type RunState =
  /** Its request is placing the hold, or has placed it and sent the wake-up. */
  | { phase: "accepting"; dueAt: number }
  /**
   * Its request failed or went silent, and may not try again. If its hold exists the run is
   * accepted after all. If not it is voided.
   */
  | { phase: "voiding"; dueAt: number }
  /**
   * To void a run is to cancel it before it was accepted: it has no hold, and the caller never sees
   * it. The record stays for a day, so that a delayed write cannot create it again.
   */
  | { phase: "voided" }
  /** `dueAt` is when the client's silence fails it. */
  | { phase: "driven"; dueAt: number }
  /** It needs a worker. If it is `parked` for a busy provider, none may claim it before `dueAt`. */
  | { phase: "queued"; dueAt: number; wakeUps: number; parked?: true }
  /**
   * A worker has the lease: the sole right to work on the run, until `dueAt` unless it renews.
   * `workedMs` includes the time up to `since`.
   */
  | { phase: "working"; dueAt: number; worker: string; since: number }
  /** `dueAt` is when the wait for approval expires. */
  | { phase: "waiting"; dueAt: number; callIds: string[]; progress: Payload<Progress> }
  | { phase: "closing"; dueAt: number; outcome: Outcome }
  | { phase: "closed"; outcome: Outcome };

export type HaltReason =
  | "cancelled"
  | "client_ended"
  | "idle_timeout"
  | "approval_expired"
  | "too_many_attempts"
  | "out_of_time"
  | "never_started";

export interface Progress {
  content: string;
  usage: Usage;
  pending: PendingCall[];
}

export interface Outcome {
  status: "completed" | "failed" | "cancelled";
  stopReason: StopReason;
  error: { type: string; message: string } | null;
  answer: Payload<{ output: unknown; content: string }>;
  truncated: boolean;
  lastAgent: string;
  /** The version that finished the run, which a deploy may have changed since it was accepted. */
  agentVersion: number;
  model: string | null;
  usage: Usage;
  charged: number;
  /** The credits that an unlimited plan or the trial waived. */
  covered?: number;
  /** What the providers charge, in millionths of a dollar. Absent when the config does not say. */
  cost?: number;
  /** Set if the config has a spending ceiling. */
  spending?: Spending;
  /** The session state that the client set last. */
  sessionState?: unknown;
  /** The length of the journal. */
  entries: number;
  /** The size of the journal, which a session adds to its own, and a quota counts. */
  bytes?: number;
  at: number;
}

/** What a run adds to the day's counters, in millionths of a dollar. An unknown cost is assumed. */
export interface Spending {
  total: number;
  /** The part that no credit paid for. */
  unpaid: number;
}

/** A final status is shown only once the credits are settled. */
export function runStatusOf({ state, epoch }: Run): RunStatus {
  switch (state.phase) {
    case "accepting":
    case "voiding":
    case "voided":
    case "queued":
      return epoch === 0 ? "pending" : "running";
    case "driven":
    case "working":
    case "closing":
      return "running";
    case "waiting":
      return "requires_action";
    case "closed":
      return state.outcome.status;
  }
}

export function dueAtOf({ state }: Pick<Run, "state">): number | undefined {
  return "dueAt" in state ? state.dueAt : undefined;
}

/** Whether only the wallet can say if the run's credits were held. */
export function isUnconfirmed({ state }: Run): boolean {
  return state.phase === "accepting" || state.phase === "voiding";
}

/** When a parked run is to be tried again. */
export function parkedUntil({ state }: Run): number | undefined {
  return state.phase === "queued" && state.parked ? state.dueAt : undefined;
}

/** Whether it waits with no worker, for an approval or a busy provider. */
export function isSuspended(run: Run): boolean {
  return run.state.phase === "waiting" || parkedUntil(run) !== undefined;
}

export function awaitsCaller({ state }: Run): boolean {
  return state.phase === "waiting" || state.phase === "driven";
}

export function isHeldBy(run: Run | undefined, worker: string): boolean {
  return run?.state.phase === "working" && run.state.worker === worker;
}

export function idsOf(run: Run): { run_id: string; account_id: string; agent: string } {
  return { run_id: run.id, account_id: run.accountId, agent: run.agent };
}

const TITLE_LENGTH = 80;

export function titleOf(text: string): string {
  const characters = [...text.trimStart().slice(0, 1000).replace(/\s+/g, " ").trimEnd()];
  if (characters.length <= TITLE_LENGTH) return characters.join("");
  const start = characters.slice(0, TITLE_LENGTH - 1).join("");
  return `${start.trimEnd()}…`;
}
