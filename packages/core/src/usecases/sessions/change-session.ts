import type * as Wire from "@faregate/metadata";
import { patchMetadata } from "../../domain/metadata.ts";
import { finalError, isVisible, type Session, turnRefusal } from "../../domain/session/session.ts";
import { ApiError, notFound } from "../../shared/api-error.ts";
import type { Transition } from "../../shared/versioned.ts";
import { type CatalogPorts, pinnedAgent } from "../catalog/find-agent.ts";
import { cancelRun } from "../runs/cancel-run.ts";
import { awaitRun, type GetRunPorts } from "../runs/get-run.ts";

export type ChangeSessionPorts = CatalogPorts & GetRunPorts;

export async function updateSession(
  ports: ChangeSessionPorts,
  known: Session,
  { title, metadata }: Wire.UpdateSession,
): Promise<Session> {
  const agent = metadata === undefined ? undefined : await pinnedAgent(ports, known);
  return changeSession(ports, known, (session) => ({
    ...session,
    title: title === undefined ? session.title : title,
    metadata: patchMetadata(session.metadata, metadata, agent?.definition.metadata?.session),
  }));
}

export function archiveSession(ports: ChangeSessionPorts, known: Session): Promise<Session> {
  return changeSession(ports, known, (session) => {
    if (session.phase === "archived") return undefined;
    const refusal = turnRefusal(session);
    if (refusal) throw refusal;
    return { ...session, phase: "archived" };
  });
}

export async function cancelSession(
  ports: ChangeSessionPorts,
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
export async function cancelTurn(
  ports: ChangeSessionPorts,
  session: Session,
  waitMs: number,
): Promise<Session> {
  const run = session.busy && (await ports.runs.get(session.busy.runId));
  if (!run || run.request !== session.busy?.request) return session;
  try {
    await awaitRun(ports, await cancelRun(ports, run), { ms: waitMs });
  } catch (error) {
    // It is not accepted yet. The session stays due, so the sweeper comes back to it.
    if (!(error instanceof ApiError)) throw error;
  }
  return (await ports.sessions.get(session.id)) ?? session;
}

/** Changes a session that the caller can still see. The transition may throw a refusal. */
export async function changeSession(
  ports: ChangeSessionPorts,
  known: Session,
  transition: Transition<Session>,
): Promise<Session> {
  const now = ports.now();
  const session = await ports.sessions.compareAndSwap(known, (current) => {
    const next = isVisible(current, now) ? transition(current) : undefined;
    return next && { ...next, updatedAt: now };
  });
  if (!session || !isVisible(session, now)) throw notFound("session", known.id);
  return session;
}
