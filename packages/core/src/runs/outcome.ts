import type { Entry } from "../engine/entry.ts";
import { failureReason, type Stop } from "../engine/execute.ts";
import { handedTo, visibleText } from "../engine/summary.ts";
import type { Halt, Outcome } from "./run.ts";

/** How a run ended, before it is priced. */
export interface Ending extends Pick<Outcome, "status" | "stopReason" | "error"> {
  output: unknown;
  content: string;
  truncated?: boolean;
  agentVersion?: number;
}

export function endingOf(
  stop: Extract<Stop, { type: "completed" | "failed" }>,
  entries: Entry[],
): Ending {
  if (stop.type === "completed") {
    const { output, content, truncated } = stop;
    const stopReason = handedTo(entries) ? "handoff" : "end_turn";
    return { status: "completed", stopReason, error: null, output, content, truncated };
  }
  const error = { type: stop.error.type, message: stop.error.message.slice(0, 2000) };
  const stopReason = failureReason(stop.error);
  return { status: "failed", stopReason, error, output: null, content: visibleText(entries) };
}

export function haltEnding(halt: Halt, entries: Entry[]): Ending {
  const partial = { output: null, content: visibleText(entries) };
  if (halt === "cancelled") {
    return { status: "cancelled", stopReason: "cancelled", error: null, ...partial };
  }
  const stopReason = halt === "approval_expired" ? "idle_timeout" : "error";
  return {
    status: "failed",
    stopReason,
    error: { type: halt, message: MESSAGES[halt] },
    ...partial,
  };
}

const MESSAGES: Record<Exclude<Halt, "cancelled">, string> = {
  approval_expired: "A tool call was neither approved nor denied in time.",
  too_many_attempts: "The worker stopped on every attempt at this run. Nothing was charged.",
  out_of_time: "The run reached the limit on working time. Nothing was charged.",
  never_started: "No worker took the run up. Nothing was charged.",
};
