import { GRACE_MS } from "../../domain/run/transitions.ts";
import { isVisible, type Session } from "../../domain/session/session.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { type ClosePorts, endIfExpired } from "../runs/close-run.ts";
import { abandonTurn } from "../turns/take-turn.ts";

export async function getSession(
  ports: ClosePorts,
  accountId: string,
  id: string,
): Promise<Session> {
  const session = isId("ses", id) ? await ports.sessions.get(id) : undefined;
  if (session?.accountId !== accountId || !isVisible(session, ports.now()))
    throw notFound("session", id);
  return freeIfStale(ports, session);
}

/** Frees a session whose run has timed out or was never accepted, without waiting for the sweeper. */
export async function freeIfStale(ports: ClosePorts, session: Session): Promise<Session> {
  const { id, turns: turn, busy } = session;
  if (!busy) return session;
  const run = await ports.runs.get(busy.runId);
  if (run?.request === busy.request && run.state.phase !== "voided") {
    if ((await endIfExpired(ports, run)) === run) return session;
  } else {
    // A turn of the library has no run record, and keeps the session busy only for three writes.
    if (!run && ports.now() < busy.since + GRACE_MS) return session;
    await abandonTurn(ports, { id, turn, runId: busy.runId }, busy.request);
  }
  return (await ports.sessions.get(id)) ?? session;
}
