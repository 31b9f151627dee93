import type { Ports } from "../../ports.ts";
import { Problem } from "../../problem.ts";
import { cancelRun } from "../../runs/usecase/cancel-run.ts";
import { awaitRun } from "../../runs/usecase/get-run.ts";
import { isFinal, type Session, turnRefusal } from "../session.ts";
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
    if (session.phase === "archived") throw isFinal(session);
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
    if (!(error instanceof Problem)) throw error;
  }
  return (await ports.sessions.get(session.id)) ?? session;
}
