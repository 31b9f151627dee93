import type * as Wire from "@faregate/metadata";
import { ofType } from "../../engine/journal/entry.ts";
import { derivedId } from "../../shared/ids.ts";
import { customerStopReason } from "../run/trace.ts";
import { firstTurnOf, type Session } from "./session.ts";
import { itemsIn, shownTurns, type Turn, type View } from "./timeline.ts";

/** All that ever happened in the session, in order. A fork begins with the items that it inherited. */
export function eventsOf(session: Session, turns: Turn[]): Wire.SessionEvent[] {
  const rewinds = rewindsOf(session);
  const events: Wire.SessionEvent[][] = [];
  let next = 0;
  for (const turn of shownTurns(session, turns)) {
    for (
      let rewind = rewinds[next];
      rewind && rewind.before <= turn.number;
      rewind = rewinds[++next]
    ) {
      events.push([rewind.event]);
    }
    const ended = turn.number >= firstTurnOf(session) && endOf(session, turn);
    events.push(itemsIn([turn]), ended ? [ended] : []);
  }
  return [...events.flat(), ...rewinds.slice(next).map(({ event }) => event)];
}

/** The session's own rewinds, each with the turn that it came before. */
export function rewindsOf(session: Session): { before: number; event: Wire.Rewound }[] {
  const { id, cuts, origin } = session;
  return cuts.slice(origin?.cuts ?? 0).map(({ before, itemId, files, at }, index) => ({
    before,
    event: {
      type: "session.rewound",
      id: derivedId("item", id, `rewind ${index}`),
      to_item: itemId,
      rewind_files: files,
      created_at: new Date(at).toISOString(),
    },
  }));
}

export function endOf({ id }: Session, { number, end }: Turn): Wire.TurnEnded | undefined {
  if (!end || end.status === "abandoned") return undefined;
  return {
    type: "session.status_idle",
    id: derivedId("item", id, `turn ${number}`),
    run_id: end.runId,
    status: end.status,
    stop_reason: customerStopReason(end),
    created_at: new Date(end.at).toISOString(),
  };
}

export function stateChangesOf({ history }: View): Wire.StateChange[] {
  return history.flatMap(({ runId, entries }) =>
    ofType(entries, "state").map(({ id, state, at }) => ({
      id: `item_${id}`,
      run_id: runId,
      state,
      created_at: new Date(at).toISOString(),
    })),
  );
}
