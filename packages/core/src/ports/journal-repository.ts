import type { JournalLocation } from "../domain/run/run.ts";
import type { Entry } from "../engine/journal/entry.ts";

export interface JournalRepository {
  /** A run's entries. `from` is a position at which a write began, or the end of an earlier read. */
  read(log: JournalLocation, from?: number): Promise<Entry[]>;
  /** Stores all the entries or none. `false` if another writer has the position. */
  append(log: JournalLocation, position: number, entries: Entry[]): Promise<boolean>;
  /** The entries of the last write, and the position after them. */
  tail(log: JournalLocation): Promise<{ entries: Entry[]; length: number }>;
}
