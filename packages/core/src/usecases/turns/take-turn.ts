import type { JournalLocation, Outcome, Run } from "../../domain/run/run.ts";
import {
  busyError,
  isDeleted,
  type Session,
  type TurnEnd,
  turnRefusal,
} from "../../domain/session/session.ts";
import { addUsage } from "../../engine/model/usage.ts";
import type { Ports } from "../../ports/ports.ts";
import { notFound } from "../../shared/api-error.ts";

export type TurnPorts = Pick<Ports, "sessions" | "sessionLogs" | "now">;

/** The run that has a turn. `request` tells it from a voided run with the same id. */
type TurnOwner = Pick<Run, "log" | "request">;

/** Makes the session busy with the run, or throws why it cannot be. */
export async function takeSession(
  ports: TurnPorts,
  known: Session,
  { log, request }: TurnOwner,
): Promise<void> {
  const now = ports.now();
  const session = await ports.sessions.compareAndSwap(known, (current) =>
    current.turns === log.turn && !turnRefusal(current)
      ? { ...current, busy: { runId: log.runId, request, since: now }, updatedAt: now }
      : undefined,
  );
  if (!session) throw notFound("session", known.id);
  if (session.busy?.request !== request) throw turnRefusal(session) ?? busyError();
}

/** For an accepted run that will take long. It spares the sweeper a look at the session on every pass. */
export async function markTurnAccepted(
  { sessions }: TurnPorts,
  { log, request }: TurnOwner,
): Promise<void> {
  const known = await sessions.get(log.id);
  if (!known) return;
  await sessions.compareAndSwap(known, ({ busy, ...session }) =>
    busy?.request === request && !busy.accepted
      ? { ...session, busy: { ...busy, accepted: true } }
      : undefined,
  );
}

type Finished = Pick<Outcome, "status" | "stopReason" | "usage" | "sessionState" | "bytes" | "at">;

/** Ends the run's turn and frees the session. False if the turn had been given up on. */
export async function finishTurn(
  ports: TurnPorts,
  run: TurnOwner & Pick<Run, "title" | "trace">,
  outcome: Finished,
): Promise<boolean> {
  const { status, stopReason, at, usage, sessionState, bytes = 0 } = outcome;
  const lastRun = { runId: run.log.runId, status, stopReason, trace: run.trace };
  const end = await endTurn(ports, run, { ...lastRun, at }, (session) => ({
    lastRun,
    usage: addUsage(session.usage, usage),
    bytes: session.bytes + bytes,
    title: session.title ?? run.title,
    state: status === "completed" && sessionState !== undefined ? sessionState : session.state,
  }));
  return end?.status === status;
}

/** Frees the session from a run that was never accepted. */
export async function abandonTurn(
  ports: TurnPorts,
  log: JournalLocation,
  request: string,
): Promise<void> {
  const at = ports.now();
  const end: TurnEnd = { runId: log.runId, status: "abandoned", stopReason: "error", at };
  await endTurn(ports, { log, request }, end, () => ({}));
}

/** A turn's number is never used again, so a write that comes late for it harms no other. */
async function endTurn(
  { sessions, sessionLogs, now }: TurnPorts,
  { log, request }: TurnOwner,
  wanted: TurnEnd,
  changes: (session: Session) => Partial<Session>,
): Promise<TurnEnd | undefined> {
  const known = await sessions.get(log.id);
  if (known?.busy?.request !== request) return undefined;
  const end = await sessionLogs.end(log, wanted);
  await sessions.compareAndSwap(known, (session) => {
    if (session.busy?.request !== request) return undefined;
    const changed = end.status === wanted.status && !isDeleted(session) && changes(session);
    return { ...session, ...changed, busy: null, turns: session.turns + 1, updatedAt: now() };
  });
  return end;
}
