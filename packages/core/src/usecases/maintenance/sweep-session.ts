import { deleting, dueAtOf, isVisible, type Session } from "../../domain/session/session.ts";
import type { Ports } from "../../ports/ports.ts";
import { cancelTurn } from "../sessions/change-session.ts";
import { deleteSession, forgetSession } from "../sessions/delete-session.ts";
import { freeIfStale } from "../sessions/get-session.ts";

/** The sweeper's part: no session stays busy, half forked or half deleted, or outlives its time. */
export async function sweepSession(ports: Ports, found: Session, dueBy: number): Promise<void> {
  if ((dueAtOf(found) ?? Number.POSITIVE_INFINITY) > dueBy) return;
  if (found.phase === "deleted") return forgetSession(ports, found);
  let session: Session | undefined = await freeIfStale(ports, found);
  // Its request may yet finish the fork and answer, so it is deleted only if it is still half made.
  if (session.phase === "forking")
    session = await ports.sessions.compareAndSwap(session, (current) =>
      current.phase === "forking" ? deleting(current, ports.now()) : undefined,
    );
  if (!session) return;
  if (!isVisible(session, ports.now())) await deleteSession(ports, session, 0);
  else if (session.phase === "cancelled") await cancelTurn(ports, session, 0);
}
