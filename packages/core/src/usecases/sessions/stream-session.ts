import { isSuspended } from "../../domain/run/run.ts";
import {
  type Cursor,
  decodeCursor,
  type EventPoller,
  encodeCursor,
  eventsSince,
  type Snapshot,
  START,
  unknownEventId,
} from "../../domain/run/stream.ts";
import { endOf, rewindsOf } from "../../domain/session/events.ts";
import { firstTurnOf, type Session } from "../../domain/session/session.ts";
import { inheritedView, itemsIn } from "../../domain/session/timeline.ts";
import type { GetRunPorts } from "../runs/get-run.ts";
import { snapshotsOf } from "../runs/stream-run.ts";
import { loadTurns, readTurns } from "../turns/load-timeline.ts";
import { getSession } from "./get-session.ts";
import { showSession } from "./show-session.ts";

/** How far a client has got in a session. */
interface Position {
  /** Items that it has of those that a fork began with. */
  inherited: number;
  rewinds: number;
  turn: number;
  cursor: Cursor;
}

type Events = Awaited<ReturnType<EventPoller>>["events"];

export async function streamSession(
  ports: GetRunPorts,
  accountId: string,
  id: string,
  lastEventId: string | undefined,
): Promise<EventPoller> {
  const start = await getSession(ports, accountId, id);
  let position =
    lastEventId === undefined
      ? { inherited: 0, rewinds: 0, turn: firstTurnOf(start), cursor: START }
      : decodePosition(lastEventId);
  let events: Events = [];
  let open: { request: string; snapshot: ReturnType<typeof snapshotsOf> } | undefined;
  let needsInherited = start.origin !== null;

  function emit(event: string, data: unknown, moved: Partial<Position>): void {
    position = { ...position, ...moved };
    events.push({ id: encodePosition(position), event, data });
  }

  function emitRewinds(session: Session, upTo: number): void {
    for (const { before, event } of rewindsOf(session).slice(position.rewinds)) {
      if (before <= upTo) emit(event.type, event, { rewinds: position.rewinds + 1 });
    }
  }

  function emitTurn(turn: number, snapshot: Snapshot): void {
    const from = turn === position.turn ? position.cursor : START;
    for (const { event, data, cursor } of eventsSince(from, snapshot))
      emit(event, data, { turn, cursor });
  }

  async function emitEndedTurns(session: Session): Promise<void> {
    const range = { id, from: position.turn, until: session.turns };
    for (const turn of await readTurns(ports, session, range)) {
      const ended = endOf(session, turn);
      if (!ended) continue;
      emitRewinds(session, turn.number);
      const { runId, entries } = turn;
      emitTurn(turn.number, { runId, status: ended.status, drafts: [], entries });
      emit(ended.type, ended, { turn: turn.number + 1, cursor: START });
    }
    if (position.turn < session.turns)
      position = { ...position, turn: session.turns, cursor: START };
  }

  /** Gives whether the turn is being worked on. */
  async function emitOpenTurn({ busy, turns }: Session): Promise<boolean> {
    const run = busy && (await ports.runs.get(busy.runId));
    if (!run || run.request !== busy?.request) return false;
    if (open?.request !== run.request)
      open = { request: run.request, snapshot: snapshotsOf(ports) };
    // Until a worker has it, it may still be refused.
    if (run.epoch > 0 && !run.erased) emitTurn(turns, await open.snapshot(run));
    return !isSuspended(run);
  }

  return async () => {
    events = [];
    const session = await getSession(ports, accountId, id);
    if (needsInherited) {
      const turns = await loadTurns(ports, session, firstTurnOf(session));
      const { history } = inheritedView(session, turns);
      for (const item of itemsIn(history).slice(position.inherited))
        emit("item", item, { inherited: position.inherited + 1 });
      needsInherited = false;
    }
    await emitEndedTurns(session);
    emitRewinds(session, session.turns);
    const working = await emitOpenTurn(session);
    if (session.phase !== "open" && !session.busy)
      emit("done", await showSession(ports, session), {});
    return { events, idle: !working };
  };
}

function encodePosition({ inherited, rewinds, turn, cursor }: Position): string {
  return [inherited, rewinds, turn, encodeCursor(cursor)].join(":");
}

function decodePosition(text: string): Position {
  const [, inherited, rewinds, turn, cursor] =
    /^(\d{1,8}):(\d{1,8}):(\d{1,7}):(.+)$/.exec(text) ?? [];
  if (cursor === undefined) throw unknownEventId();
  return {
    inherited: Number(inherited),
    rewinds: Number(rewinds),
    turn: Number(turn),
    cursor: decodeCursor(cursor),
  };
}
