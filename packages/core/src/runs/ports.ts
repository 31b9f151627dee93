import type { Entry } from "../engine/entry.ts";
import type { TextDelta } from "../engine/execution.ts";
import type { PageRequest, Positioned } from "../page.ts";
import type { RevisedStore } from "../revised.ts";
import type { LogPlace, Payload, Run } from "./run.ts";

export interface Runs extends RevisedStore<Run> {
  get(id: string): Promise<Run | undefined>;
  /** Deletes what is kept beside the run: its large values, live text, feedback and deliveries. */
  clear(id: string): Promise<void>;
  /** Newest first. A run that was only just created may be missing. */
  list(
    accountId: string,
    agent: string | undefined,
    page: PageRequest,
  ): AsyncIterable<Positioned<Run>>;
}

export interface Journals {
  /** A run's entries. `from` is a position at which a write began, or the end of an earlier read. */
  read(log: LogPlace, from?: number): Promise<Entry[]>;
  /** Stores all the entries or none. `false` if another writer has the position. */
  append(log: LogPlace, position: number, entries: Entry[]): Promise<boolean>;
  /** The entries of the last write, and the position after them. */
  tail(log: LogPlace): Promise<{ entries: Entry[]; length: number }>;
}

export interface Feedback {
  id: string;
  itemId: string;
  comment: string | null;
  score: number | null;
  at: number;
}

export interface Feedbacks {
  add(runId: string, feedback: Feedback): Promise<void>;
  /** Oldest first. */
  list(runId: string): Promise<Feedback[]>;
}

export interface Payloads {
  /** The payload can be loaded once `store` has resolved. A small one needs no write. */
  pack<Value>(owner: string, value: Value): { payload: Payload<Value>; store(): Promise<void> };
  load<Value>(payload: Payload<Value>): Promise<Value>;
  discard(payload: Payload<unknown>): Promise<void>;
}

export interface LiveBatch {
  /** Of the worker that wrote it. */
  epoch: number;
  index: number;
  deltas: TextDelta[];
}

/** A run's text while it is being written. It expires, and the journal is the truth. */
export interface LiveText {
  write(runId: string, batch: LiveBatch, expiresAt: number): Promise<void>;
  /** In order, without those that have expired by `now`. */
  read(runId: string, now: number, after?: LiveBatch): Promise<LiveBatch[]>;
}

/** Only a nudge: it may be lost or doubled. Send one only for a run whose hold you have seen. */
export interface WakeUps {
  send(run: { id: string; accountId: string }): Promise<void>;
}

export type Due =
  | { type: "run" | "session" | "account"; id: string }
  | { type: "delivery"; runId: string; id: string }
  | { type: "grant"; accountId: string; id: string };

/** What is open. It names records and says nothing of their state: read each one. */
export interface Agenda {
  /** From an index, which lags. */
  dueBy(now: number): AsyncIterable<Due[]>;
}
