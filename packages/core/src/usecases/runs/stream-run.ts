import { waitingOf } from "../../domain/run/parking.ts";
import { isSuspended, type Run, runStatusOf } from "../../domain/run/run.ts";
import {
  decodeCursor,
  type EventPoller,
  encodeCursor,
  eventsSince,
  type LiveBatch,
  latestDrafts,
  type Snapshot,
  START,
} from "../../domain/run/stream.ts";
import type { Entry } from "../../engine/journal/entry.ts";
import { type GetRunPorts, getRun } from "./get-run.ts";
import { entriesOfRun, showRun } from "./show-run.ts";

/** Reads a run from the table again and again, each time only what is new. */
export function snapshotsOf(ports: GetRunPorts): (run: Run) => Promise<Snapshot> {
  const entries: Entry[] = [];
  const batches: LiveBatch[] = [];
  return async (run) => {
    // Read the journal last, so that it has everything that came before the status and the live
    // text.
    if (run.state.phase === "working")
      batches.push(...(await ports.liveText.read(run.id, ports.now(), batches.at(-1))));
    if (run.epoch > 0) entries.push(...(await entriesOfRun(ports, run, entries.length)));
    return {
      runId: run.id,
      status: runStatusOf(run),
      waiting: waitingOf(run),
      drafts: latestDrafts(batches),
      entries,
    };
  };
}

export async function streamRun(
  ports: GetRunPorts,
  accountId: string,
  id: string,
  lastEventId: string | undefined,
): Promise<EventPoller> {
  let first: Run | undefined = await getRun(ports, accountId, id);
  let cursor = lastEventId === undefined ? START : decodeCursor(lastEventId);
  const snapshot = snapshotsOf(ports);
  return async () => {
    const run = first ?? (await getRun(ports, accountId, id));
    first = undefined;
    const steps = eventsSince(cursor, await snapshot(run));
    cursor = steps.at(-1)?.cursor ?? cursor;
    const events = steps.map(({ cursor, ...event }) => ({ id: encodeCursor(cursor), ...event }));
    const done =
      run.state.phase === "closed"
        ? [{ id: "", event: "done", data: await showRun(ports, run) }]
        : [];
    return { events: [...events, ...done], idle: isSuspended(run) };
  };
}
