import type { SessionStatus, StopReason } from "@faregate/metadata";
import { MAX_JOURNAL_BYTES } from "../../engine/journal/journal.ts";
import type { Usage } from "../../engine/model/usage.ts";
import { type ApiError, conflict, notFound } from "../../shared/api-error.ts";
import type { Versioned } from "../../shared/versioned.ts";
import type { Outcome } from "../run/run.ts";
import { GRACE_MS } from "../run/transitions.ts";

/**
 * A session is a log of turns that only grows, and a list of cuts. Its history is what is left when
 * the cuts are replayed over the turns. A fork reads its ancestors' logs, and copies nothing.
 */
export interface Session extends Versioned {
  id: string;
  accountId: string;
  /** The restricted key that made it, which alone among such keys may see it. */
  keyId?: string;
  agent: string;
  /** Pinned for a stored agent. One in code follows the deployed code. */
  agentVersion: number;
  environmentId: string;
  title: string | null;
  metadata: Record<string, unknown>;
  state: unknown;
  usage: Usage;
  /** The size of the logs that a turn has to read, inherited ones included. */
  bytes: number;
  lastRun: Pick<TurnEnd, "runId" | "status" | "stopReason" | "trace"> | null;

  /** `forking` and the last two are not visible to the caller. */
  phase: "forking" | "open" | "cancelled" | "archived" | "deleting" | "deleted";
  /** The number of the next turn. Numbers go on from a fork's ancestors, and may have gaps. */
  turns: number;
  /** The run that has turn number `turns`. */
  busy: {
    runId: string;
    request: string;
    since: number;
    /** The run is known to be accepted. It is due until it frees the session, so the session need not be. */
    accepted?: true;
  } | null;
  cuts: Cut[];
  origin: Origin | null;

  expiresAt: number | null;
  createdAt: number;
  updatedAt: number;
}

interface Origin {
  parentId: string;
  /** The first session of the family. */
  rootId: string;
  /** The turns that it inherits, oldest first: of each log, those before `until`. */
  logs: { id: string; until: number }[];
  /** How many of the session's cuts it began with. */
  cuts: number;
}

/** An item, by its place in the log. */
export interface Point {
  turn: number;
  entry: number;
  item: number;
}

/**
 * A cut records a rewind, or a fork at an item. It says that just before turn `before`, the history
 * went back to the point `to`. The turns in between stay in the log, and no longer count.
 */
export interface Cut {
  before: number;
  to: Point;
  /** Whether the workspace went back too. */
  files: boolean;
  itemId: string;
  at: number;
}

/** How a turn ended. If several processes write one, the first stands. */
export interface TurnEnd {
  runId: string;
  /** `abandoned`: its run was never accepted. Only a completed turn enters the history. */
  status: Outcome["status"] | "abandoned";
  stopReason: StopReason;
  /** As on its run. */
  trace?: "operator";
  at: number;
}

/** The session is one item, which these keep under 400 KB. */
export const MAX_CUTS = 1000;
export const MAX_FORK_DEPTH = 100;

/** Longer than any worker lives, so that a second pass finds what a stale one wrote. */
const RECHECK_MS = 20 * 60_000;

export function isVisible({ phase, expiresAt }: Session, now: number): boolean {
  const live = phase === "open" || phase === "cancelled" || phase === "archived";
  return live && (expiresAt === null || expiresAt > now);
}

export function isDeleted({ phase }: Session): boolean {
  return phase === "deleting" || phase === "deleted";
}

export function deleting(session: Session, now: number): Session {
  return { ...session, phase: "deleting", title: null, metadata: {}, state: null, updatedAt: now };
}

export function sessionStatusOf({ phase, busy }: Session): SessionStatus {
  if (phase === "cancelled" || phase === "archived") return phase;
  return busy ? "processing" : "idle";
}

export function sessionDueAt(session: Omit<Session, "revision">): number | undefined {
  const { phase, busy, expiresAt, updatedAt } = session;
  if (phase === "deleted") return updatedAt + RECHECK_MS;
  if (phase === "deleting") return updatedAt;
  if (phase === "forking") return updatedAt + GRACE_MS;
  // A cancelled session stays due until its run has been told.
  const needsCheck = busy && (!busy.accepted || phase === "cancelled");
  const due = Math.min(needsCheck ? busy.since + GRACE_MS : Infinity, expiresAt ?? Infinity);
  return Number.isFinite(due) ? due : undefined;
}

/** Why the session cannot take a turn, a rewind or an archive now, if it cannot. */
export function turnRefusal(session: Session): ApiError | undefined {
  if (isDeleted(session)) return notFound("session", session.id);
  if (session.phase !== "open") return finalError(session);
  return session.busy ? busyError() : undefined;
}

/** As `turnRefusal`, and also refuses a session that has grown too large to load. */
export function newTurnRefusal(session: Session): ApiError | undefined {
  if (session.bytes <= MAX_JOURNAL_BYTES) return turnRefusal(session);
  const full = "The session holds over 32 MiB. Start another, or fork it at an earlier item.";
  return turnRefusal(session) ?? conflict("session_full", full);
}

export function finalError({ phase }: Session): ApiError {
  return conflict(`session_${phase}`, `The session is ${phase}, which is final. Fork it to go on.`);
}

export function busyError(): ApiError {
  return conflict(
    "session_busy",
    "The session is taking another turn. Wait for it to end, or cancel its run.",
  );
}

export function rootOf({ id, origin }: Session): string {
  return origin?.rootId ?? id;
}

/** The number of the first turn in the session's own log. */
export function firstTurnOf({ origin }: Session): number {
  return origin?.logs.at(-1)?.until ?? 0;
}
