import type { JournalLocation, Run } from "../../domain/run/run.ts";
import { deployedTrace, withTrace } from "../../domain/run/trace.ts";
import type { Session } from "../../domain/session/session.ts";
import {
  historyOf,
  replay,
  stateOf,
  type Turn,
  type View,
  workspaceOf,
} from "../../domain/session/timeline.ts";
import type { Entry } from "../../engine/journal/entry.ts";
import { filesOf } from "../../engine/journal/summary.ts";
import type { Ports } from "../../ports/ports.ts";

export type TimelinePorts = Pick<Ports, "sessions" | "sessionLogs" | "config">;

type LogPorts = Pick<Ports, "sessionLogs" | "config">;

/** Turns of the session's own log or of an ancestor's, marked for `customerItemsOf`. */
export async function readTurns(
  { sessionLogs, config }: LogPorts,
  { agent }: Session,
  { id, from, until }: { id: string; from: number; until: number },
): Promise<Turn[]> {
  const trace = deployedTrace(config, agent);
  return (await sessionLogs.read(id, from, until)).map((turn) => ({
    ...turn,
    entries: turn.entries.map((entry) => withTrace(entry, trace)),
    end: turn.end && withTrace(turn.end, trace),
  }));
}

/** The turns of the session and of its ancestors, with a turn in progress: a query for each log. */
export async function loadTurns(
  ports: LogPorts,
  session: Session,
  until: number = session.turns + (session.busy ? 1 : 0),
): Promise<Turn[]> {
  const logs = [...(session.origin?.logs ?? []), { id: session.id, until }];
  const reads = logs.map((log, index) =>
    readTurns(ports, session, { ...log, from: logs[index - 1]?.until ?? 0 }),
  );
  // A turn has ended only once the session is free: its end is written a moment before that.
  return (await Promise.all(reads))
    .flat()
    .map((turn) => (turn.number < session.turns ? turn : { ...turn, end: undefined }));
}

export async function loadView(ports: TimelinePorts, session: Session): Promise<View> {
  return replay(await loadTurns(ports, session), session.cuts);
}

interface TurnContext {
  history: Entry[];
  files: Map<string, string>;
  state: unknown;
  metadata: Record<string, unknown>;
}

/** What the turn at `log` builds on. */
export async function loadTurnContext(
  ports: TimelinePorts,
  log: JournalLocation,
  known?: Session,
): Promise<TurnContext> {
  const session = known ?? (await ports.sessions.get(log.id));
  if (!session) throw new Error(`The session of ${log.runId} is missing.`);
  const view = replay(
    await loadTurns(ports, session, log.turn),
    session.cuts.filter(({ before }) => before <= log.turn),
  );
  return {
    history: historyOf(view),
    files: workspaceOf(view),
    state: stateOf(view),
    metadata: session.metadata,
  };
}

/** The workspace as the run has left it so far, with the files of its session's earlier turns. */
export async function filesOfRun(
  ports: TimelinePorts & Pick<Ports, "journals">,
  { log, sessionId }: Run,
): Promise<Map<string, string>> {
  const entries = await ports.journals.read(log);
  return filesOf(entries, sessionId ? (await loadTurnContext(ports, log)).files : undefined);
}
