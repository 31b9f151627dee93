import { getAccount } from "../../accounts/usecase/get-account.ts";
import { expireIfDue, finishGrant } from "../../accounts/usecase/grant-credits.ts";
import { faultFields } from "../../log.ts";
import type { Ports } from "../../ports.ts";
import { attendSession } from "../../sessions/usecase/attend-session.ts";
import type { Due } from "../ports.ts";
import { awaitsCaller, dueAtOf, idsOf, isUnconfirmed, type Run } from "../run.ts";
import { chase, expire, GRACE_MS } from "../transitions.ts";
import { closeRun, endHalted } from "./close-run.ts";
import { confirmOrVoid } from "./confirm-run.ts";
import { wake } from "./wake.ts";

export interface Swept {
  due: number;
  failed: number;
}

/** Moves on everything that is past its due time. Several sweeps may run at once. */
export function sweep(ports: Ports, stop?: AbortSignal): Promise<Swept> {
  const now = ports.now();
  return attendAll(ports, ports.agenda.dueBy(now), now, stop);
}

/**
 * For a process that knows it is the only one, as the local stack does when it starts: every
 * earlier request and worker is dead, so no lease is waited out.
 */
export async function recover(ports: Ports): Promise<Swept> {
  // Read whole first: a run that is moved on becomes due later, and a later page would have it again.
  const pages: Due[][] = [];
  for await (const page of ports.agenda.dueBy(Number.MAX_SAFE_INTEGER)) pages.push(page);
  return attendAll(ports, pages, Number.POSITIVE_INFINITY);
}

async function attendAll(
  ports: Ports,
  pages: AsyncIterable<Due[]> | Due[][],
  dueBy: number,
  stop?: AbortSignal,
): Promise<Swept> {
  const swept = { due: 0, failed: 0 };
  for await (const page of pages) {
    if (stop?.aborted) break;
    swept.due += page.length;
    await Promise.all(
      page.map((due) =>
        attend(ports, due, dueBy).catch((error: unknown) => {
          swept.failed++;
          ports.log.error("sweep_failed", { id: due.id, ...faultFields(error) });
        }),
      ),
    );
  }
  return swept;
}

async function attend(ports: Ports, due: Due, dueBy: number): Promise<void> {
  switch (due.type) {
    case "grant": {
      const grant = await ports.grants.get(due.accountId, due.id);
      if (grant && grant.createdAt + GRACE_MS <= dueBy) await finishGrant(ports, grant);
      return;
    }
    case "account":
      await expireIfDue(ports, await getAccount(ports, due.id));
      return;
    case "delivery": {
      // A worker sends it: the sweeper must not wait on a customer's server.
      const run = await ports.runs.get(due.runId);
      if (run) await wake(ports, run);
      return;
    }
    case "session": {
      const session = await ports.sessions.get(due.id);
      if (session) await attendSession(ports, session, dueBy);
      return;
    }
    case "run": {
      const run = await ports.runs.get(due.id);
      const dueAt = run && dueAtOf(run);
      if (run && dueAt !== undefined && dueAt <= dueBy) await attendRun(ports, run, dueBy);
      return;
    }
  }
}

async function attendRun(ports: Ports, found: Run, dueBy: number): Promise<void> {
  if (found.state.phase === "closing") return closeRun(ports, found);
  const run = await nudge(ports, found, dueBy);
  if (run?.state.phase !== "queued") return;
  ports.log.info("run_overdue", { ...idsOf(run), phase: found.state.phase, halt: run.halt });
  // The worker may be what is broken, so a run that is given up on is ended from here.
  await (run.halt ? endHalted(ports, run) : wake(ports, run));
}

function nudge(ports: Ports, run: Run, dueBy: number): Promise<Run | undefined> {
  if (isUnconfirmed(run)) return confirmOrVoid(ports, run);
  const now = ports.now();
  return ports.runs.change(
    run,
    awaitsCaller(run) ? expire(now) : chase(dueBy, now, ports.config.runs),
  );
}
