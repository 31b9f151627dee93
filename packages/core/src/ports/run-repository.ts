import type { Run } from "../domain/run/run.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface RunRepository extends VersionedRepository<Run> {
  get(id: string): Promise<Run | undefined>;
  /** Deletes what is kept beside the run: its large values, live text, feedback and deliveries. */
  clear(id: string): Promise<void>;
  /** Newest first. A run that was only just created may be missing. */
  list(accountId: string, agent: string | undefined, page: PageRequest): Listing<Run>;
}
