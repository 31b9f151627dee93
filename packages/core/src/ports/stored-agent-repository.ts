import type { AgentHead, AgentVersion } from "../domain/stored-agent/stored-agent.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface StoredAgentRepository extends VersionedRepository<AgentHead> {
  get(id: string): Promise<AgentHead | undefined>;
  /** Newest first, without those that were deleted. */
  list(accountId: string, page: PageRequest): Listing<AgentHead>;
  /** False if another request has written that version. */
  addVersion(version: AgentVersion): Promise<boolean>;
  /** Only to take secrets out of it. */
  replaceVersion(version: AgentVersion): Promise<void>;
  /** The latest, unless a number is given. */
  version(id: string, number?: number): Promise<AgentVersion | undefined>;
  /** Newest first. */
  versions(id: string, page: PageRequest): Listing<AgentVersion>;
}
