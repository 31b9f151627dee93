import {
  awaitsCaller,
  dueAtOf,
  idsOf,
  isUnconfirmed,
  parkedUntil,
  type Run,
} from "../../domain/run/run.ts";
import { expire, GRACE_MS, requeue } from "../../domain/run/transitions.ts";
import { deleting, isVisible, type Session, sessionDueAt } from "../../domain/session/session.ts";
import type { DueItem } from "../../ports/due-index.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";
import { finishGrant } from "../accounts/grant-credits.ts";
import { type ReviewPorts, reviewAccount } from "../billing/sync-account.ts";
import { claimAndEndHalted, closeRun } from "../runs/close-run.ts";
import { confirmOrVoid } from "../runs/confirm-run.ts";
import { wake } from "../runs/notify.ts";
import { type ChangeSessionPorts, cancelTurn } from "../sessions/change-session.ts";
import { deleteSession, purgeSession } from "../sessions/delete-session.ts";
import { freeIfStale } from "../sessions/get-session.ts";
import { markTurnAccepted } from "../turns/take-turn.ts";

type SweepPorts = Pick<Ports, "dueIndex"> & ReviewPorts & ChangeSessionPorts;

export interface SweepResult {
  due: number;
  failed: number;
}

/** Moves on everything that is past its due time. Several sweeps may run at once. */
export function sweep(ports: SweepPorts, stop?: AbortSignal): Promise<SweepResult> {
  const now = ports.now();
  return processAll(ports, ports.dueIndex.dueBy(now), now, stop);
}

/**
 * For a process that knows it is the only one, as the local stack does when it starts: every
 * earlier request and worker is dead, so no lease is waited out.
 */
export async function recover(ports: SweepPorts): Promise<SweepResult> {
  // Read whole first: a run that is moved on becomes due later, and a later page would have it again.
  const pages: DueItem[][] = [];
  for await (const page of ports.dueIndex.dueBy(Number.MAX_SAFE_INTEGER)) pages.push(page);
  return processAll(ports, pages, Number.POSITIVE_INFINITY);
}

async function processAll(
  ports: SweepPorts,
  pages: AsyncIterable<DueItem[]> | DueItem[][],
  dueBy: number,
  stop?: AbortSignal,
): Promise<SweepResult> {
  const swept = { due: 0, failed: 0 };
  for await (const page of pages) {
    if (stop?.aborted) break;
    swept.due += page.length;
    await Promise.all(
      page.map((due) =>
        processItem(ports, due, dueBy).catch((error: unknown) => {
          swept.failed++;
          ports.log.error("sweep_failed", { id: due.id, ...errorFields(error) });
        }),
      ),
    );
  }
  return swept;
}

async function processItem(ports: SweepPorts, due: DueItem, dueBy: number): Promise<void> {
  switch (due.type) {
    case "grant": {
      const grant = await ports.grants.get(due.accountId, due.id);
      if (grant && grant.createdAt + GRACE_MS <= dueBy) await finishGrant(ports, grant);
      return;
    }
    case "account":
      await reviewAccount(ports, due.id);
      return;
    case "delivery": {
      // A worker sends it: the sweeper must not wait on a customer's server.
      const run = await ports.runs.get(due.runId);
      if (run) await wake(ports, run);
      return;
    }
    case "session": {
      const session = await ports.sessions.get(due.id);
      if (session) await sweepSession(ports, session, dueBy);
      return;
    }
    case "run": {
      const run = await ports.runs.get(due.id);
      const dueAt = run && dueAtOf(run);
      if (run && dueAt !== undefined && dueAt <= dueBy) await processRun(ports, run, dueBy);
      return;
    }
  }
}

async function processRun(ports: SweepPorts, found: Run, dueBy: number): Promise<void> {
  if (found.state.phase === "closing") return closeRun(ports, found);
  const run = await advance(ports, found, dueBy);
  if (run?.state.phase !== "queued") return;
  if (parkedUntil(found) === undefined)
    ports.log.info("run_overdue", { ...idsOf(run), phase: found.state.phase, halt: run.halt });
  // The worker may be what is broken, so a run that is given up on is ended from here.
  await (run.halt ? claimAndEndHalted(ports, run) : wake(ports, run));
}

function advance(ports: SweepPorts, run: Run, dueBy: number): Promise<Run | undefined> {
  if (isUnconfirmed(run)) return confirmOrVoid(ports, run);
  const now = ports.now();
  return ports.runs.compareAndSwap(
    run,
    awaitsCaller(run) ? expire(now) : requeue(dueBy, now, ports.config.runs),
  );
}

/** The sweeper's part: no session stays busy, half forked or half deleted, or outlives its time. */
async function sweepSession(ports: SweepPorts, found: Session, dueBy: number): Promise<void> {
  if ((sessionDueAt(found) ?? Number.POSITIVE_INFINITY) > dueBy) return;
  if (found.phase === "deleted") return purgeSession(ports, found);
  let session: Session | undefined = await freeIfStale(ports, found);
  // Its request may yet finish the fork and answer, so it is deleted only if it is still half made.
  if (session.phase === "forking")
    session = await ports.sessions.compareAndSwap(session, (current) =>
      current.phase === "forking" ? deleting(current, ports.now()) : undefined,
    );
  if (!session) return;
  if (!isVisible(session, ports.now())) await deleteSession(ports, session, 0);
  else if (session.phase === "cancelled") await cancelTurn(ports, session, 0);
  else if (session.busy) {
    const run = await ports.runs.get(session.busy.runId);
    if (run && !isUnconfirmed(run) && run.state.phase !== "voided")
      await markTurnAccepted(ports, run);
  }
}
