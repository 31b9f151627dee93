import type { Versioned, VersionedRepository } from "../shared/versioned.ts";

/** The uses of something in the last 24 hours. It expires a day after the last. */
export interface Quota extends Versioned {
  name: string;
  uses: [id: string, at: number][];
  expiresAt: number;
}

export interface QuotaRepository extends VersionedRepository<Quota> {
  get(name: string): Promise<Quota | undefined>;
}
