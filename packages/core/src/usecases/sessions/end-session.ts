import { finalError, type Session, turnRefusal } from "../../domain/session/session.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError } from "../../shared/api-error.ts";
import { cancelRun } from "../runs/cancel-run.ts";
import { awaitRun } from "../runs/get-run.ts";
import { changeSession } from "./get-session.ts";

export function archiveSession(ports: Ports, known: Session): Promise<Session> {
  return changeSession(ports, known, (session) => {
    if (session.phase === "archived") return undefined;
    const refusal = turnRefusal(session);
    if (refusal) throw refusal;
    return { ...session, phase: "archived" };
  });
}

export async function cancelSession(
  ports: Ports,
  known: Session,
  waitMs: number,
): Promise<Session> {
  const cancelled = await changeSession(ports, known, (session) => {
    if (session.phase === "archived") throw finalError(session);
    return session.phase === "open" ? { ...session, phase: "cancelled" } : undefined;
  });
  return cancelTurn(ports, cancelled, waitMs);
}

/** Cancels the run that has the session, if one does, and waits a little for it to let go. */
export async function cancelTurn(ports: Ports, session: Session, waitMs: number): Promise<Session> {
  const run = session.busy && (await ports.runs.get(session.busy.runId));
  if (!run || run.request !== session.busy?.request) return session;
  try {
    await awaitRun(ports, await cancelRun(ports, run), waitMs);
  } catch (error) {
    // It is not accepted yet. The session stays due, so the sweeper comes back to it.
    if (!(error instanceof ApiError)) throw error;
  }
  return (await ports.sessions.get(session.id)) ?? session;
}
