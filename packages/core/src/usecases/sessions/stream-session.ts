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
import type { Ports } from "../../ports/ports.ts";
import { snapshotsOf } from "../runs/stream-run.ts";
import { loadTurns } from "../turns/load-timeline.ts";
import { getSession } from "./get-session.ts";
import { showSession } from "./show-session.ts";

/** How far a client has got in a session. */
interface Place {
  /** Items that it has of those that a fork began with. */
  inherited: number;
  rewinds: number;
  turn: number;
  cursor: Cursor;
}

type Events = Awaited<ReturnType<EventPoller>>["events"];

export async function streamSession(
  ports: Ports,
  accountId: string,
  id: string,
  lastEventId: string | undefined,
): Promise<EventPoller> {
  const start = await getSession(ports, accountId, id);
  let place =
    lastEventId === undefined
      ? { inherited: 0, rewinds: 0, turn: firstTurnOf(start), cursor: START }
      : decodePlace(lastEventId);
  let events: Events = [];
  let open: { request: string; snapshot: ReturnType<typeof snapshotsOf> } | undefined;
  let needsInherited = start.origin !== null;

  function emit(event: string, data: unknown, moved: Partial<Place>): void {
    place = { ...place, ...moved };
    events.push({ id: encodePlace(place), event, data });
  }

  function sayRewinds(session: Session, upTo: number): void {
    for (const { before, event } of rewindsOf(session).slice(place.rewinds)) {
      if (before <= upTo) emit(event.type, event, { rewinds: place.rewinds + 1 });
    }
  }

  function sayTurn(turn: number, snapshot: Snapshot): void {
    for (const { event, data, cursor } of eventsSince(
      turn === place.turn ? place.cursor : START,
      snapshot,
    )) {
      emit(event, data, { turn, cursor });
    }
  }

  async function sayEndedTurns(session: Session): Promise<void> {
    for (const turn of await ports.sessionLogs.read(id, place.turn, session.turns)) {
      const ended = endOf(session, turn);
      if (!ended) continue;
      sayRewinds(session, turn.number);
      sayTurn(turn.number, {
        runId: turn.runId,
        status: ended.status,
        drafts: [],
        entries: turn.entries,
      });
      emit(ended.type, ended, { turn: turn.number + 1, cursor: START });
    }
    if (place.turn < session.turns) place = { ...place, turn: session.turns, cursor: START };
  }

  /** Gives whether the turn is being worked on. */
  async function sayOpenTurn({ busy, turns }: Session): Promise<boolean> {
    const run = busy && (await ports.runs.get(busy.runId));
    if (!run || run.request !== busy?.request) return false;
    if (open?.request !== run.request)
      open = { request: run.request, snapshot: snapshotsOf(ports) };
    // Until a worker has it, it may still be refused.
    if (run.epoch > 0 && !run.erased) sayTurn(turns, await open.snapshot(run));
    return run.state.phase !== "waiting";
  }

  return async () => {
    events = [];
    const session = await getSession(ports, accountId, id);
    if (needsInherited) {
      const { history } = inheritedView(
        session,
        await loadTurns(ports, session, firstTurnOf(session)),
      );
      for (const item of itemsIn(history).slice(place.inherited))
        emit("item", item, { inherited: place.inherited + 1 });
      needsInherited = false;
    }
    await sayEndedTurns(session);
    sayRewinds(session, session.turns);
    const working = await sayOpenTurn(session);
    if (session.phase !== "open" && !session.busy)
      emit("done", await showSession(ports, session), {});
    return { events, idle: !working };
  };
}

function encodePlace({ inherited, rewinds, turn, cursor }: Place): string {
  return [inherited, rewinds, turn, encodeCursor(cursor)].join(":");
}

function decodePlace(text: string): Place {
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
