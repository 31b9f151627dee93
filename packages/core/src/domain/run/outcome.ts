import { clientMessage } from "../../engine/journal/client-message.ts";
import { type Entry, type EntryOf, ofType } from "../../engine/journal/entry.ts";
import { handedTo, visibleText } from "../../engine/journal/summary.ts";
import { type ExecutionResult, failureReason } from "../../engine/loop/execute.ts";
import type { HaltReason, Outcome } from "./run.ts";

/** How a run ended, before it is priced. */
export interface RunEnding extends Pick<Outcome, "status" | "stopReason" | "error"> {
  output: unknown;
  content: string;
  truncated?: boolean;
  agentVersion?: number;
}

export function endingOf(
  result: Extract<ExecutionResult, { type: "completed" | "failed" }>,
  entries: Entry[],
): RunEnding {
  if (result.type === "completed") {
    const { output, content, truncated } = result;
    const stopReason = handedTo(entries) ? "handoff" : "end_turn";
    return { status: "completed", stopReason, error: null, output, content, truncated };
  }
  const error = { type: result.error.type, message: result.error.message.slice(0, 2000) };
  const stopReason = failureReason(result.error);
  return { status: "failed", stopReason, error, output: null, content: visibleText(entries) };
}

export function haltEnding(halt: HaltReason, entries: Entry[]): RunEnding {
  // The client's own end is in the journal first, so it holds whatever halted the run.
  const [end] = ofType(entries, "client_end");
  if (end) return clientEnding(end, entries);
  const partial = { output: null, content: visibleText(entries) };
  if (halt === "cancelled" || halt === "client_ended") {
    return { status: "cancelled", stopReason: "cancelled", error: null, ...partial };
  }
  const stopReason =
    halt === "approval_expired" || halt === "idle_timeout" ? "idle_timeout" : "error";
  return {
    status: "failed",
    stopReason,
    error: { type: halt, message: MESSAGES[halt] },
    ...partial,
  };
}

function clientEnding({ status, reason }: EntryOf<"client_end">, entries: Entry[]): RunEnding {
  const empty = { status, error: null, output: null, content: "" };
  switch (status) {
    case "completed": {
      const output = ofType(entries, "client_item").slice(1).at(-1)?.item ?? null;
      return { ...empty, stopReason: "end_turn", output, content: clientMessage(output).text };
    }
    case "failed": {
      const message = reason ?? "The client gave no reason.";
      return { ...empty, stopReason: "error", error: { type: "client_error", message } };
    }
    case "cancelled":
      return { ...empty, stopReason: "cancelled" };
  }
}

const MESSAGES: Record<Exclude<HaltReason, "cancelled" | "client_ended">, string> = {
  idle_timeout: "The client sent no update or keep-alive in time.",
  approval_expired: "A tool call was neither approved nor denied in time.",
  too_many_attempts: "The worker stopped on every attempt at this run. Nothing was charged.",
  out_of_time: "The run reached the limit on working time. Nothing was charged.",
  never_started: "No worker took the run up. Nothing was charged.",
};
