import { createHash } from "node:crypto";

export type Key = {
  pk: string;
  sk: string;
};

/** The items of one partition whose sort keys start alike. */
export interface Prefix {
  pk: string;
  prefix: string;
}

export const DUE_SHARDS = 8;

const pad = (number: number): string => String(number).padStart(8, "0");

export const within = ({ pk, prefix }: Prefix, rest: string): Key => ({ pk, sk: prefix + rest });

/** The whole key layout. Ids carry their own prefix (`acct_`, `run_`), so they cannot collide. */
export const keys = {
  account: (id: string): Key => ({ pk: id, sk: "account" }),
  accountEmail: (accountId: string): Key => ({ pk: accountId, sk: "email" }),
  emailLink: (digest: string): Key => ({ pk: `email#${digest}`, sk: "email" }),
  challenge: (id: string): Key => ({ pk: `challenge#${id}`, sk: "challenge" }),
  apiKeys: (accountId: string): Prefix => ({ pk: accountId, prefix: "key#" }),
  grant: (accountId: string, id: string): Key => ({ pk: accountId, sk: id }),
  grants: (accountId: string): Prefix => ({ pk: accountId, prefix: "grant_" }),
  receipts: (accountId: string): Prefix => ({ pk: accountId, prefix: "receipt#" }),
  billing: (accountId: string): Key => ({ pk: accountId, sk: "billing" }),
  webhookSecret: (accountId: string): Key => ({ pk: accountId, sk: "webhook-secret" }),
  /** Whose a Stripe customer is, or a subscription that names no account. */
  customer: (id: string): Key => ({ pk: `customer#${id}`, sk: "customer" }),
  purchase: (id: string): Key => ({ pk: `purchase#${id}`, sk: "purchase" }),
  quota: (name: string): Key => ({ pk: `quota#${name}`, sk: "quota" }),
  spending: (accountId: string, day: number): Key => ({
    pk: `usage#${accountId}`,
    sk: `day#${day}`,
  }),
  stageSpending: (shard: number, day: number): Key => ({ pk: `stage#${shard}`, sk: `day#${day}` }),
  storage: (accountId: string): Key => ({ pk: `usage#${accountId}`, sk: "storage" }),
  storageOf: (accountId: string, ownerId: string): Key => ({
    pk: `usage#${accountId}`,
    sk: `storage#${ownerId}`,
  }),
  listeners: (accountId: string): Prefix => ({ pk: `usage#${accountId}`, prefix: "listener#" }),
  ledger: (accountId: string): Prefix => ({ pk: `ledger#${accountId}`, prefix: "at#" }),
  memory: (accountId: string, agent: string): Prefix => ({
    pk: `memory#${accountId}`,
    prefix: `${agent}#`,
  }),

  run: (id: string): Key => ({ pk: id, sk: "run" }),
  liveText: (runId: string): Prefix => ({ pk: runId, prefix: "live#" }),
  liveBatch: (epoch: number, batch: number): string => `${pad(epoch)}#${pad(batch)}`,
  deliveries: (runId: string): Prefix => ({ pk: runId, prefix: "delivery#" }),
  feedback: (runId: string): Prefix => ({ pk: runId, prefix: "feedback#" }),

  session: (id: string): Key => ({ pk: id, sk: "session" }),
  /** Every fork that descends from one first session. */
  family: (rootId: string): Prefix => ({ pk: rootId, prefix: "fork#" }),
  agent: (id: string): Key => ({ pk: id, sk: "agent" }),
  agentVersions: (id: string): Prefix => ({ pk: id, prefix: "version#" }),
  agentVersion: (version: number): string => pad(version),

  /** A session's turns share a log, so that one query loads them. Another run has its own. */
  log: (logId: string): Prefix => ({ pk: `log#${logId}`, prefix: "entry#" }),
  logPosition: (turn: number, position: number): string => `${pad(turn)}#${pad(position)}`,
  /** The pieces of values that are too large for one item. */
  parts: (owner: string): Prefix => ({ pk: `parts#${owner}`, prefix: "part#" }),
  part: (valueId: string, index: number): string => `${valueId}#${pad(index)}`,
};

/** The partitions of the two list indexes. */
export const lists = {
  accounts: "accounts",
  runs: (accountId: string): string => `runs#${accountId}`,
  sessions: (accountId: string): string => `sessions#${accountId}`,
  agents: (accountId: string): string => `agents#${accountId}`,
  deliveries: (accountId: string): string => `deliveries#${accountId}`,
  runsOfAgent: (accountId: string, agent: string): string => `runs#${accountId}#${agent}`,
};

export function timeOrder(at: number, id: string): string {
  return `${new Date(at).toISOString()}#${id}`;
}

export function dueShard(shard: number): string {
  return `due#${shard}`;
}

/** Puts an item in the sparse index that the sweeper reads, or with no time, keeps it out. */
export function dueFields(id: string, at: number | undefined): Record<string, string | number> {
  return at === undefined ? {} : { duepk: dueShard(slotOf(id, DUE_SHARDS)), duesk: at };
}

/** Has DynamoDB delete the item, some days after `at`. */
export function expiryField(at: number): { expires: number } {
  return { expires: Math.ceil(at / 1000) };
}

export function slotOf(id: string, slots: number): number {
  return createHash("sha256").update(id).digest().readUInt16BE() % slots;
}
