import { erase } from "../../domain/run/transitions.ts";
import {
  deleting,
  firstTurnOf,
  isDeleted,
  rootOf,
  type Session,
} from "../../domain/session/session.ts";
import { inheritedView, type Turn, viewAt } from "../../domain/session/timeline.ts";
import type { Entry } from "../../engine/journal/entry.ts";
import { releaseStorage } from "../accounts/storage-quota.ts";
import { loadTurns } from "../turns/load-timeline.ts";
import { type ChangeSessionPorts, cancelTurn } from "./change-session.ts";

/** Hides the session at once, then removes its content. The sweeper finishes what this cannot. */
export async function deleteSession(
  ports: ChangeSessionPorts,
  known: Session,
  waitMs: number,
): Promise<void> {
  const marked = await ports.sessions.compareAndSwap(known, (session) =>
    isDeleted(session) ? undefined : deleting(session, ports.now()),
  );
  const session = marked && (await cancelTurn(ports, marked, waitMs));
  if (session?.phase !== "deleting" || session.busy || !(await eraseRuns(ports, session))) return;
  await pruneLogs(ports, session);
  await ports.sessions.compareAndSwap(session, (current) =>
    current.phase === "deleting"
      ? { ...current, phase: "deleted", updatedAt: ports.now() }
      : undefined,
  );
}

/** The second pass, for what a stale worker or a delete at the same moment left behind. */
export async function purgeSession(ports: ChangeSessionPorts, session: Session): Promise<void> {
  await pruneLogs(ports, session);
  await ports.sessions.remove(session);
}

/** False if a run has freed the session but is not closed yet. */
async function eraseRuns(
  { runs, sessionLogs }: ChangeSessionPorts,
  session: Session,
): Promise<boolean> {
  for (const runId of await sessionLogs.runIds(session.id)) {
    const run = await runs.get(runId);
    // The id of a refused run may since have gone to a run elsewhere.
    if (run?.sessionId !== session.id || run.state.phase === "voided") continue;
    if (run.state.phase !== "closed") return false;
    await runs.compareAndSwap(run, erase);
    await runs.clear(runId);
  }
  return true;
}

/** Cuts the session's log, and those of its deleted ancestors, down to what living forks need. */
async function pruneLogs(ports: ChangeSessionPorts, session: Session): Promise<void> {
  const family = await readFamily(ports, rootOf(session));
  const ancestors = (session.origin?.logs ?? []).map(({ id }) => id);
  const logIds = [
    session.id,
    ...ancestors.filter((id) => (family.get(id)?.phase ?? "deleted") === "deleted"),
  ];

  const needs: Needs = { whole: new Set(), files: new Set() };
  const until = new Map(logIds.map((id) => [id, 0]));
  for (const descendant of family.values()) {
    const shared = descendant.origin?.logs.filter(({ id }) => until.has(id)) ?? [];
    if (isDeleted(descendant) || shared.length === 0) continue;
    for (const log of shared) until.set(log.id, Math.max(until.get(log.id) ?? 0, log.until));
    addNeeds(needs, descendant, await loadTurns(ports, descendant, firstTurnOf(descendant)));
  }
  for (const [id, turns] of until) {
    await ports.sessionLogs.redact(id, turns, (entry) => redacted(entry, needs));
    // A log counts against the quota for as long as a fork keeps any of it.
    await releaseStorage(ports, session.accountId, id, turns > 0 ? ["sessions"] : undefined);
  }
}

/** Reads until no fork has joined meanwhile: one that did may need what its parent no longer does. */
async function readFamily(
  { sessions }: ChangeSessionPorts,
  rootId: string,
): Promise<Map<string, Session>> {
  const family = new Map<string, Session>();
  const read = new Set<string>();
  for (;;) {
    const ids = [rootId, ...(await sessions.family(rootId))].filter((id) => !read.has(id));
    if (ids.length === 0) return family;
    for (const id of ids) {
      const member = await sessions.get(id);
      read.add(id);
      if (member) family.set(id, member);
    }
  }
}

/** Ids of entries. */
interface Needs {
  whole: Set<string>;
  files: Set<string>;
}

/** A fork needs the items that it inherited, and the workspace as it was at each of them. */
function addNeeds(needs: Needs, descendant: Session, turns: Turn[]): void {
  const inherited = inheritedView(descendant, turns);
  const cuts = descendant.cuts.slice(0, descendant.origin?.cuts);
  // Files differ from the history only after a rewind that kept them, so only then replay each
  // turn.
  const diverged = cuts.some(({ files }) => !files) ? inherited.history : [];
  const views = diverged.map(({ number, entries }) =>
    viewAt(turns, cuts, { turn: number, entry: entries.length - 1, item: 0 }),
  );
  for (const turn of inherited.history) for (const { id } of turn.entries) needs.whole.add(id);
  for (const turn of new Set([inherited, ...views].flatMap(({ files }) => files))) {
    for (const { id } of turn.entries) needs.files.add(id);
  }
}

function redacted(entry: Entry, needs: Needs): Entry {
  const { id, at, scope } = entry;
  if (needs.whole.has(id)) return entry;
  return {
    type: "erased",
    id,
    at,
    scope,
    files: needs.files.has(id) && "files" in entry ? entry.files : undefined,
  };
}
