import { withinSignals } from "../../shared/abort.ts";
import type { RunError } from "../../shared/errors.ts";
import { sizeOf } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import { isResult, ROOT } from "../journal/entry.ts";
import { filesOf } from "../journal/summary.ts";
import type { Answer } from "./answer.ts";
import { BudgetReservations } from "./budget.ts";
import { type Execution, type PendingCall, Suspension } from "./execution.ts";
import { runThread } from "./run-thread.ts";
import { type RunState, reportCause, toRunError } from "./thread.ts";

/** How a call of `execute` ended. After the last three, `execute` on the same journal goes on. */
export type ExecutionResult =
  | ({ type: "completed" } & Answer)
  | { type: "failed"; error: RunError }
  | { type: "cancelled" }
  | { type: "requires_action"; pending: PendingCall[] }
  | { type: "parked"; until: number }
  | { type: "yielded" };

/**
 * Takes a run from where its journal ends as far as it can go. When it resolves, the whole journal
 * is stored. It rejects only if the journal could not be written.
 */
export async function execute(
  agent: AnyAgent,
  input: unknown,
  execution: Execution,
): Promise<ExecutionResult> {
  const { journal } = execution;
  const files = filesOf(journal.entries, execution.files);
  const run: RunState = {
    ...execution,
    files,
    resultBytes: sizeOf(journal.entries.filter(isResult)),
    pending: [],
    yielded: false,
    down: new Map(),
    reservations: new BudgetReservations(execution.budget, journal),
    runThread,
  };
  const stop = await withinSignals([execution.signal, journal.broken], async ({ signal }) => {
    try {
      const thread = {
        run,
        agent,
        scope: ROOT,
        depth: 0,
        signal,
        guards: [],
      };
      return { type: "completed" as const, ...(await runThread(thread, input)) };
    } catch (error) {
      return signal.aborted ? { type: "cancelled" as const } : stopAt(error, run);
    }
  });
  await journal.flush();
  return stop;
}

function stopAt(error: unknown, run: RunState): ExecutionResult {
  if (error instanceof Suspension) {
    const { pending, yielded, parkedUntil: until } = run;
    // The caller can decide while a provider recovers, so an approval is asked for first.
    if (pending.length > 0 && !yielded) return { type: "requires_action", pending };
    return until === undefined ? { type: "yielded" } : { type: "parked", until };
  }
  const failure = toRunError(run, error);
  // `unsupported` is a fault of the set-up, which only the operator can mend.
  if (failure.cause !== undefined || failure.type === "unsupported") reportCause(run, error);
  return { type: "failed", error: failure };
}

export type FailureReason = "max_turns_reached" | "budget_reached" | "guardrail_blocked" | "error";

export function failureReason({ type }: RunError): FailureReason {
  const own =
    type === "max_turns_reached" || type === "budget_reached" || type === "guardrail_blocked";
  return own ? type : "error";
}
