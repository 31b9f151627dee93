import type { Session } from "../domain/session/session.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface SessionRepository extends VersionedRepository<Session> {
  get(id: string): Promise<Session | undefined>;
  /** Deletes the record if it is still as `known`, and takes it out of its family. */
  remove(known: Session): Promise<void>;
  /** Newest first. A session that was only just written may be missing. */
  list(accountId: string, order: "created_at" | "updated_at", page: PageRequest): Listing<Session>;
  /** Adds a fork to its family, so that a delete finds it. */
  join(fork: Session): Promise<void>;
  /** The ids of the family's forks. */
  family(rootId: string): Promise<string[]>;
}
