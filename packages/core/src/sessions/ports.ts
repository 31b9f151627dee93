import type { Entry } from "../engine/entry.ts";
import type { PageRequest, Positioned } from "../page.ts";
import type { RevisedStore } from "../revised.ts";
import type { LogPlace } from "../runs/run.ts";
import type { Session, TurnEnd } from "./session.ts";
import type { Turn } from "./timeline.ts";

export interface Sessions extends RevisedStore<Session> {
  get(id: string): Promise<Session | undefined>;
  /** Deletes the record if it is still as `known`, and takes it out of its family. */
  remove(known: Session): Promise<void>;
  /** Newest first. A session that was only just written may be missing. */
  list(
    accountId: string,
    order: "created_at" | "updated_at",
    page: PageRequest,
  ): AsyncIterable<Positioned<Session>>;
  /** Adds a fork to its family, so that a delete finds it. */
  join(fork: Session): Promise<void>;
  /** The ids of the family's forks. */
  family(rootId: string): Promise<string[]>;
}

export interface SessionLogs {
  /** The turns from `from` and before `until`, in one paged query. */
  read(logId: string, from: number, until: number): Promise<Turn[]>;
  /** The ids of the runs that wrote to the log, without reading what they wrote into memory. */
  runIds(logId: string): Promise<Set<string>>;
  /** Writes a turn's end unless it has one, and gives the one that it has. */
  end(place: LogPlace, end: TurnEnd): Promise<TurnEnd>;
  /** Deletes the turns from `until` on, and replaces each entry of the rest. */
  redact(logId: string, until: number, replace: (entry: Entry) => Entry): Promise<void>;
}
