import type { Run } from "../../domain/run/run.ts";
import { decideCall } from "../../domain/run/transitions.ts";
import type { Decision } from "../../engine/loop/execution.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, invalid } from "../../shared/api-error.ts";
import { type NotifyPorts, wake } from "./notify.ts";

type ApprovalPorts = Pick<Ports, "runs"> & NotifyPorts;

/** Approves or denies a tool call. Sending the same decision again changes nothing. */
export async function decideApproval(
  ports: ApprovalPorts,
  known: Run,
  callId: string,
  decision: Decision,
): Promise<Run> {
  const now = ports.now();
  const run = (await ports.runs.compareAndSwap(known, decideCall(callId, decision, now))) ?? known;
  const recorded = Object.hasOwn(run.decisions, callId) ? run.decisions[callId] : undefined;
  if (!recorded) {
    if (run.state.phase === "waiting" && run.state.dueAt > now) {
      throw invalid("call_id", "No such call waits for approval. See the run's required_action.");
    }
    throw conflict(
      "no_approval_needed",
      "The run is not waiting for approval, or the wait has expired.",
    );
  }
  if (recorded.approve !== decision.approve) {
    throw conflict(
      "already_decided",
      `The call was ${recorded.approve ? "approved" : "denied"} already.`,
    );
  }
  if (run.state.phase === "queued") await wake(ports, run);
  return run;
}
