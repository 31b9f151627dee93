import { endingOf } from "../../domain/run/outcome.ts";
import { idsOf, isHeldBy } from "../../domain/run/run.ts";
import {
  MAX_APPROVALS,
  release,
  releaseAfterError,
  resetAttempts,
  waitForApproval,
  yielded,
} from "../../domain/run/transitions.ts";
import { type Entry, isStep } from "../../engine/journal/entry.ts";
import type { Journal } from "../../engine/journal/journal.ts";
import { usageOf, visibleText } from "../../engine/journal/summary.ts";
import type { ExecutionResult } from "../../engine/loop/execute.ts";
import type { PendingCall } from "../../engine/loop/execution.ts";
import type { WorkerPorts } from "../../ports/ports.ts";
import { closeRun, endHaltedRun, endRun } from "../runs/close-run.ts";
import { changeRun, claimRun, type Lease, takeJournal, unlessLeaseLost } from "../runs/lease.ts";
import { queueWebhook } from "../runs/queue-webhook.ts";
import { wake } from "../runs/wake.ts";
import { deliverDue } from "../webhooks/deliver-webhooks.ts";
import { type Deadline, runAgent } from "./run-agent.ts";

/** Lambda stops a function that wakes itself about 16 times in a row. The sweeper starts a new row. */
const HOPS_IN_A_ROW = 8;

/**
 * Answers a wake-up: takes the run as far as this worker can. A doubled or late wake-up does
 * nothing. Rejects when the table fails, and the run is then taken up again.
 */
export async function workRun(
  ports: WorkerPorts,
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

async function work(ports: WorkerPorts, lease: Lease, deadline: Deadline): Promise<void> {
  if (lease.run.halt) return endHaltedRun(ports, lease, lease.run.halt);
  const journal = await takeJournal(ports, lease);
  if (lastWorkerAdvanced(journal.entries))
    await changeRun(ports, lease, resetAttempts(lease.worker));

  const { stop, agentVersion } = await runAgent(ports, lease, journal, deadline);
  if (stop.type === "completed" || stop.type === "failed") {
    return endRun(
      ports,
      lease,
      { ...endingOf(stop, journal.entries), agentVersion },
      journal.entries,
    );
  }
  await letGo(ports, lease, journal, stop);
  // A halt that came first keeps the run in this worker's hands.
  const { run, worker } = lease;
  if (run.halt && isHeldBy(run, worker)) await endHaltedRun(ports, lease, run.halt, journal);
}

async function letGo(
  ports: WorkerPorts,
  lease: Lease,
  journal: Journal,
  stop: ExecutionResult,
): Promise<void> {
  if (stop.type === "requires_action")
    return awaitApproval(ports, lease, journal, stop.pending.slice(0, MAX_APPROVALS));
  if (stop.type !== "yielded") return;
  const now = ports.now();
  const bySweeper = lease.epoch % HOPS_IN_A_ROW === 0;
  const run = await changeRun(ports, lease, release(lease.worker, yielded(now, bySweeper), now));
  if (run.state.phase === "queued" && !bySweeper) await wake(ports, run);
}

async function awaitApproval(
  ports: WorkerPorts,
  lease: Lease,
  { entries }: Journal,
  pending: PendingCall[],
): Promise<void> {
  const shown = { pending, content: visibleText(entries), usage: usageOf(entries) };
  const { payload: progress, store } = ports.payloads.pack(lease.run.id, shown);
  await store();
  await queueWebhook(ports, lease.run, "run.requires_action");
  const now = ports.now();
  const dueAt = now + ports.config.runs.approvalMs;
  const callIds = pending.map(({ callId }) => callId);
  await changeRun(
    ports,
    lease,
    waitForApproval(lease.worker, { phase: "waiting", dueAt, callIds, progress }, now),
  );
  if (lease.run.webhookUrl) await wake(ports, lease.run);
}

/** Whether a step was finished between the last takeover but one and ours, which ends the list. */
function lastWorkerAdvanced(entries: Entry[]): boolean {
  const before = entries.slice(0, -1);
  return before.slice(before.findLastIndex(({ type }) => type === "takeover") + 1).some(isStep);
}
