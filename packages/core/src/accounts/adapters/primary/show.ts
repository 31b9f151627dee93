import type * as Wire from "@faregate/metadata";
import type { Config } from "../../../config.ts";
import { showUsage } from "../../../runs/usecase/show-run.ts";
import { type Account, heldBy, limitsOf } from "../../account.ts";
import type { ApiKey } from "../../key.ts";
import type { Movement } from "../../ports.ts";

export function showAccount(account: Account, config: Config): Wire.Account {
  const { openRuns, runsPerMinute } = limitsOf(account, config);
  return {
    type: "account",
    id: account.id,
    name: account.name,
    plan: account.plan,
    credits: { available: account.available, held: heldBy(account) },
    limits: { open_runs: openRuns, runs_per_minute: runsPerMinute },
    created_at: new Date(account.createdAt).toISOString(),
  };
}

export function showKey({ id, name, hint, createdAt }: ApiKey): Wire.Key {
  return { type: "key", id, name, hint, created_at: new Date(createdAt).toISOString() };
}

export function showMovement({
  id,
  type,
  amount,
  agent,
  usage,
  reason,
  at,
}: Movement): Wire.LedgerEntry {
  return {
    id,
    type,
    amount,
    run_id: type === "charge" ? id : null,
    grant_id: type === "charge" ? null : id,
    agent: agent ?? null,
    usage: usage ? showUsage(usage) : null,
    reason,
    created_at: new Date(at).toISOString(),
  };
}
