import type { AgentFields } from "@faregate/metadata";
import type { PageRequest, Positioned } from "../page.ts";
import type { Revised, RevisedStore } from "../revised.ts";

/** A stored agent's identity. What it does is in its versions. */
export interface AgentHead extends Revised {
  id: string;
  accountId: string;
  createdAt: number;
  /** Sessions and runs that have one of its versions go on. */
  deletedAt?: number;
}

export interface AgentVersion {
  id: string;
  version: number;
  fields: AgentFields;
  /** Tells one request's write from another's. */
  request: string;
  at: number;
}

export interface StoredAgents extends RevisedStore<AgentHead> {
  get(id: string): Promise<AgentHead | undefined>;
  /** Newest first, without those that were deleted. */
  list(accountId: string, page: PageRequest): AsyncIterable<Positioned<AgentHead>>;
  /** False if another request has written that version. */
  addVersion(version: AgentVersion): Promise<boolean>;
  /** Only to take secrets out of it. */
  replaceVersion(version: AgentVersion): Promise<void>;
  /** The latest, unless a number is given. */
  version(id: string, number?: number): Promise<AgentVersion | undefined>;
  /** Newest first. */
  versions(id: string, page: PageRequest): AsyncIterable<Positioned<AgentVersion>>;
}
