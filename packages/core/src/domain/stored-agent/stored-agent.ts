import type { AgentFields } from "@faregate/metadata";
import type { Versioned } from "../../shared/versioned.ts";

/** A stored agent's identity. What it does is in its versions. */
export interface AgentHead extends Versioned {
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

/** A stored agent at one of its versions. */
export interface StoredAgent {
  head: AgentHead;
  version: AgentVersion;
}
