import type { JournalLocation } from "../domain/run/run.ts";
import type { TurnEnd } from "../domain/session/session.ts";
import type { Turn } from "../domain/session/timeline.ts";
import type { Entry } from "../engine/journal/entry.ts";

export interface SessionLogRepository {
  /** The turns from `from` and before `until`, in one paged query. */
  read(logId: string, from: number, until: number): Promise<Turn[]>;
  /** The ids of the runs that wrote to the log, without reading what they wrote into memory. */
  runIds(logId: string): Promise<Set<string>>;
  /** Writes a turn's end unless it has one, and gives the one that it has. */
  end(log: JournalLocation, end: TurnEnd): Promise<TurnEnd>;
  /** Deletes the turns from `until` on, and replaces each entry of the rest. */
  redact(logId: string, until: number, replace: (entry: Entry) => Entry): Promise<void>;
}
