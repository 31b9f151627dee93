import { isDeepStrictEqual } from "node:util";
import {
  busyError,
  type Cut,
  isDeleted,
  MAX_CUTS,
  MAX_FORK_DEPTH,
  type Point,
  rootOf,
  type Session,
  turnRefusal,
} from "../../domain/session/session.ts";
import { findItem, shownTurns, stateOf, type Turn, viewAt } from "../../domain/session/timeline.ts";
import { noUsage } from "../../engine/model/usage.ts";
import { ApiError, conflict, notFound } from "../../shared/api-error.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { loadTurns } from "../turns/load-timeline.ts";
import { type ChangeSessionPorts, changeSession } from "./change-session.ts";
import { storeSession } from "./create-session.ts";

/** Makes the history what it was just after the item. Nothing is erased. */
export async function rewindSession(
  ports: ChangeSessionPorts,
  known: Session,
  itemId: string,
  files: boolean,
): Promise<Session> {
  const { to, state } = await locate(ports, known, itemId, "to_item");
  const cut: Cut = { before: known.turns, to, files, itemId, at: ports.now() };
  return changeSession(ports, known, (session) => {
    // The cut is there already if an earlier write landed and its reply was lost.
    if (session.cuts.slice(known.cuts.length).some((made) => isDeepStrictEqual(made, cut)))
      return undefined;
    const refusal =
      turnRefusal(session) ?? (session.turns === known.turns ? undefined : busyError());
    if (refusal) throw refusal;
    return { ...session, cuts: withinLimit([...session.cuts, cut]), state };
  });
}

/** A new session that begins just after the item, or after the last turn that has ended. */
export async function forkSession(
  ports: ChangeSessionPorts,
  parent: Session,
  { itemId, title, keyId }: { itemId?: string | null; title?: string | null; keyId?: string },
): Promise<Session> {
  const { sessions } = ports;
  const now = ports.now();
  const start = itemId ? await startAt(ports, parent, itemId, now) : parent;
  const logs = inheritedLogs(parent, start.turns);
  const draft = await storeSession(ports, {
    ...parent,
    id: newId("ses"),
    // A fork belongs to whoever makes it.
    keyId,
    title: title ?? parent.title,
    state: start.state,
    bytes: start.bytes,
    usage: noUsage,
    lastRun: null,
    phase: "forking",
    turns: start.turns,
    busy: null,
    cuts: start.cuts,
    origin: { parentId: parent.id, rootId: rootOf(parent), logs, cuts: start.cuts.length },
    expiresAt: parent.expiresAt && now + (parent.expiresAt - parent.createdAt),
    createdAt: now,
    updatedAt: now,
  });

  // A delete marks the parent and then reads the family. So it sees this fork, or this sees its mark.
  await sessions.join(draft);
  const parentNow = await sessions.get(parent.id);
  if (!parentNow || isDeleted(parentNow)) throw notFound("session", parent.id);
  const fork = await sessions.compareAndSwap(draft, (session) =>
    session.phase === "forking" ? { ...session, phase: "open" } : undefined,
  );
  if (!fork || isDeleted(fork))
    throw new Error(`The fork ${draft.id} took too long, and was given up on.`);
  return fork;
}

async function startAt(
  ports: ChangeSessionPorts,
  parent: Session,
  itemId: string,
  at: number,
): Promise<Pick<Session, "turns" | "cuts" | "state" | "bytes">> {
  const { to, state, prefix } = await locate(ports, parent, itemId, "from_item");
  const turns = to.turn + 1;
  const earlier = parent.cuts.filter(({ before }) => before < turns);
  return {
    turns,
    state,
    bytes: sizeOf(prefix),
    cuts: withinLimit([...earlier, { before: turns, to, files: true, itemId, at }]),
  };
}

function inheritedLogs(parent: Session, until: number): { id: string; until: number }[] {
  const logs = [...(parent.origin?.logs ?? []), { id: parent.id, until }]
    .map((log) => ({ id: log.id, until: Math.min(log.until, until) }))
    .filter((log, index, all) => log.until > (all[index - 1]?.until ?? 0));
  if (logs.length <= MAX_FORK_DEPTH) return logs;
  throw conflict("too_many_forks", `A session may descend from at most ${MAX_FORK_DEPTH} others.`);
}

async function locate(
  ports: ChangeSessionPorts,
  session: Session,
  itemId: string,
  param: string,
): Promise<{ to: Point; state: unknown; prefix: Turn[] }> {
  const turns = await loadTurns(ports, session);
  const to = findItem(shownTurns(session, turns), itemId);
  if (!to) throw new ApiError("not_found_error", `The session has no item "${itemId}".`, { param });
  const prefix = turns.filter(({ number }) => number <= to.turn);
  return { to, prefix, state: stateOf(viewAt(turns, session.cuts, to)) };
}

function withinLimit(cuts: Cut[]): Cut[] {
  if (cuts.length <= MAX_CUTS) return cuts;
  throw conflict(
    "too_many_rewinds",
    `A session may be rewound or forked at an item ${MAX_CUTS} times.`,
  );
}
