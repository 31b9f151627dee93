import { endingOf } from "../../domain/run/outcome.ts";
import { idsOf, isHeldBy, type Run, type RunState } from "../../domain/run/run.ts";
import {
  MAX_APPROVALS,
  park,
  queued,
  release,
  releaseAfterError,
  resetAttempts,
  waitForApproval,
} from "../../domain/run/transitions.ts";
import { type Entry, isStep } from "../../engine/journal/entry.ts";
import type { Journal } from "../../engine/journal/journal.ts";
import { usageOf, visibleText } from "../../engine/journal/summary.ts";
import type { PendingCall } from "../../engine/loop/execution.ts";
import type { Transition } from "../../shared/versioned.ts";
import { type ClosePorts, closeRun, endHaltedRun, endRun } from "../runs/close-run.ts";
import { changeRun, claimRun, type Lease, takeJournal, unlessLeaseLost } from "../runs/lease.ts";
import { queueWebhook, wake } from "../runs/notify.ts";
import { markTurnAccepted } from "../turns/take-turn.ts";
import { type DeliveryPorts, deliverDue } from "../webhooks/deliver-webhooks.ts";
import { type Deadline, type RunAgentPorts, runAgent } from "./run-agent.ts";

type WorkPorts = ClosePorts & DeliveryPorts & RunAgentPorts;

/**
 * Answers a wake-up: takes the run as far as this worker can. A doubled or late wake-up does
 * nothing. Rejects when the table fails, and the run is then taken up again.
 */
export async function workRun(
  ports: WorkPorts,
  runId: string,
  deadline: Deadline = {},
): Promise<void> {
  const run = await ports.runs.get(runId);
  if (!run) return;
  if (run.state.phase === "closing") return closeRun(ports, run);
  if (run.webhookUrl) await deliverDue(ports, run);
  const lease = await claimRun(ports, run);
  if (!lease) return;
  try {
    await work(ports, lease, deadline);
  } catch (error) {
    // If this write fails too, the lease runs out, with the same effect.
    await changeRun(ports, lease, releaseAfterError(lease.worker, ports.now())).catch(() => {});
    unlessLeaseLost(error);
    ports.log.info("lease_lost", idsOf(run));
  }
}

async function work(ports: WorkPorts, lease: Lease, deadline: Deadline): Promise<void> {
  if (lease.run.halt) return endHaltedRun(ports, lease, lease.run.halt);
  const journal = await takeJournal(ports, lease);
  if (lastWorkerAdvanced(journal.entries))
    await changeRun(ports, lease, resetAttempts(lease.worker));

  const { result, agentVersion, providerWait } = await runAgent(ports, lease, journal, deadline);
  if (result.type === "completed" || result.type === "failed") {
    const ending = { ...endingOf(result, journal.entries), agentVersion };
    return endRun(ports, lease, ending, journal.entries);
  }
  if (result.type === "requires_action")
    await awaitApproval(ports, lease, journal, result.pending.slice(0, MAX_APPROVALS));
  else if (result.type === "parked")
    await handOver(ports, lease, park(lease.worker, result.until, providerWait, ports.now()));
  else if (result.type === "yielded")
    await handOver(ports, lease, release(lease.worker, queued(ports.now()), ports.now()));
  // A halted run cannot be released, so this worker still has it and must end it.
  const { run, worker } = lease;
  if (run.halt && isHeldBy(run, worker)) await endHaltedRun(ports, lease, run.halt, journal);
}

/** Gives up the lease, and wakes the next worker. */
async function handOver(
  ports: WorkPorts,
  lease: Lease,
  transition: Transition<Run>,
): Promise<void> {
  const run = await changeRun(ports, lease, transition);
  if (run.state.phase === "queued") await wake(ports, run);
}

async function awaitApproval(
  ports: WorkPorts,
  lease: Lease,
  { entries }: Journal,
  pending: PendingCall[],
): Promise<void> {
  const shown = { pending, content: visibleText(entries), usage: usageOf(entries) };
  const { payload: progress, store } = ports.payloads.pack(lease.run.id, shown);
  await store();
  if (lease.run.sessionId) await markTurnAccepted(ports, lease.run);
  await queueWebhook(ports, lease.run, "run.requires_action");
  const now = ports.now();
  const dueAt = now + ports.config.runs.approvalMs;
  const callIds = pending.map(({ callId }) => callId);
  const waiting: RunState = { phase: "waiting", dueAt, callIds, progress };
  await changeRun(ports, lease, waitForApproval(lease.worker, waiting, now));
  if (lease.run.webhookUrl) await wake(ports, lease.run);
}

/** Whether the previous worker finished a step. The last entry is this worker's takeover mark. */
function lastWorkerAdvanced(entries: Entry[]): boolean {
  const before = entries.slice(0, -1);
  return before.slice(before.findLastIndex(({ type }) => type === "takeover") + 1).some(isStep);
}
