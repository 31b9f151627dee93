import { type Entry, isStep } from "../../engine/entry.ts";
import type { Stop } from "../../engine/execute.ts";
import type { PendingCall } from "../../engine/execution.ts";
import type { Journal } from "../../engine/journal.ts";
import { usageOf, visibleText } from "../../engine/summary.ts";
import type { WorkerPorts } from "../../ports.ts";
import { announce } from "../../webhooks/usecase/announce.ts";
import { deliverDue } from "../../webhooks/usecase/deliver.ts";
import { endingOf } from "../outcome.ts";
import { idsOf, isHeldBy } from "../run.ts";
import {
  askCaller,
  giveUp,
  MAX_APPROVALS,
  noteProgress,
  release,
  yielded,
} from "../transitions.ts";
import { closeRun, endRun, windUp } from "./close-run.ts";
import { runAgent, type Shift } from "./run-agent.ts";
import { changeRun, claimRun, type Tenure, takeJournal, unlessLeaseLost } from "./tenure.ts";
import { wake } from "./wake.ts";

/** Lambda stops a function that wakes itself about 16 times in a row. The sweeper starts a new row. */
const HOPS_IN_A_ROW = 8;

/**
 * Answers a wake-up: takes the run as far as this worker can. A doubled or late wake-up does
 * nothing. Rejects when the table fails, and the run is then taken up again.
 */
export async function workRun(ports: WorkerPorts, runId: string, shift: Shift = {}): Promise<void> {
  const run = await ports.runs.get(runId);
  if (!run) return;
  if (run.state.phase === "closing") return closeRun(ports, run);
  if (run.webhookUrl) await deliverDue(ports, run);
  const tenure = await claimRun(ports, run);
  if (!tenure) return;
  try {
    await work(ports, tenure, shift);
  } catch (error) {
    // If this write fails too, the lease runs out, with the same effect.
    await changeRun(ports, tenure, giveUp(tenure.worker, ports.now())).catch(() => {});
    unlessLeaseLost(error);
    ports.log.info("lease_lost", idsOf(run));
  }
}

async function work(ports: WorkerPorts, tenure: Tenure, shift: Shift): Promise<void> {
  if (tenure.run.halt) return windUp(ports, tenure, tenure.run.halt);
  const journal = await takeJournal(ports, tenure);
  if (lastWorkerAdvanced(journal.entries))
    await changeRun(ports, tenure, noteProgress(tenure.worker));

  const { stop, agentVersion } = await runAgent(ports, tenure, journal, shift);
  if (stop.type === "completed" || stop.type === "failed") {
    return endRun(
      ports,
      tenure,
      { ...endingOf(stop, journal.entries), agentVersion },
      journal.entries,
    );
  }
  await letGo(ports, tenure, journal, stop);
  // A halt that came first keeps the run in this worker's hands.
  const { run, worker } = tenure;
  if (run.halt && isHeldBy(run, worker)) await windUp(ports, tenure, run.halt, journal);
}

async function letGo(
  ports: WorkerPorts,
  tenure: Tenure,
  journal: Journal,
  stop: Stop,
): Promise<void> {
  if (stop.type === "requires_action")
    return awaitApproval(ports, tenure, journal, stop.pending.slice(0, MAX_APPROVALS));
  if (stop.type !== "yielded") return;
  const now = ports.now();
  const bySweeper = tenure.epoch % HOPS_IN_A_ROW === 0;
  const run = await changeRun(ports, tenure, release(tenure.worker, yielded(now, bySweeper), now));
  if (run.state.phase === "queued" && !bySweeper) await wake(ports, run);
}

async function awaitApproval(
  ports: WorkerPorts,
  tenure: Tenure,
  { entries }: Journal,
  pending: PendingCall[],
): Promise<void> {
  const shown = { pending, content: visibleText(entries), usage: usageOf(entries) };
  const { payload: progress, store } = ports.payloads.pack(tenure.run.id, shown);
  await store();
  await announce(ports, tenure.run, "run.requires_action");
  const now = ports.now();
  const dueAt = now + ports.config.runs.approvalMs;
  const callIds = pending.map(({ callId }) => callId);
  await changeRun(
    ports,
    tenure,
    askCaller(tenure.worker, { phase: "waiting", dueAt, callIds, progress }, now),
  );
  if (tenure.run.webhookUrl) await wake(ports, tenure.run);
}

/** Whether a step was finished between the last takeover but one and ours, which ends the list. */
function lastWorkerAdvanced(entries: Entry[]): boolean {
  const before = entries.slice(0, -1);
  return before.slice(before.findLastIndex(({ type }) => type === "takeover") + 1).some(isStep);
}
