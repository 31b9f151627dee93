import type { Grant } from "../domain/credits/grant.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface GrantRepository extends VersionedRepository<Grant> {
  get(accountId: string, id: string): Promise<Grant | undefined>;
  list(accountId: string): Promise<Grant[]>;
}
