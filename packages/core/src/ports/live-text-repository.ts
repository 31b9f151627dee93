import type { LiveBatch } from "../domain/run/stream.ts";

/** A run's text while it is being written. It expires: the journal keeps the finished text. */
export interface LiveTextRepository {
  write(runId: string, batch: LiveBatch, expiresAt: number): Promise<void>;
  /** In order, without those that have expired by `now`. */
  read(runId: string, now: number, after?: LiveBatch): Promise<LiveBatch[]>;
}
