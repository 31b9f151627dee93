import type { ApiKey } from "../domain/account/api-key.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface ApiKeyRepository extends VersionedRepository<ApiKey> {
  find(accountId: string, hash: string): Promise<ApiKey | undefined>;
  /** Revoked ones too. */
  list(accountId: string): Promise<ApiKey[]>;
}
