import type * as Wire from "@faregate/metadata";
import { isUnlimited } from "../../../billing/plans.ts";
import type { Config } from "../../../config.ts";
import { derivedId, isId } from "../../../ids.ts";
import { showUsage } from "../../../models/usage.ts";
import { type Account, heldBy, limitsOf } from "../../account.ts";
import type { ApiKey } from "../../key.ts";
import { monthlyLeft } from "../../monthly.ts";
import type { Movement } from "../../ports.ts";

export function showAccount(account: Account, config: Config): Wire.Account {
  const { period, standing } = account;
  const { openRuns, runsPerMinute } = limitsOf(account, config);
  return {
    type: "account",
    id: account.id,
    name: account.name,
    plan: account.plan,
    credits: { available: account.available, held: heldBy(account) },
    unlimited: isUnlimited(account, config),
    monthly_credits:
      period && !period.over
        ? { remaining: monthlyLeft(account), expires_at: new Date(period.endsAt).toISOString() }
        : null,
    subscription: standing && {
      status: standing.status,
      payment_failed: standing.unpaid,
      cancels_at_period_end: standing.cancelsAtPeriodEnd,
      period_end: standing.periodEnd === null ? null : new Date(standing.periodEnd).toISOString(),
    },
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
  covered = 0,
  reason,
  at,
}: Movement): Wire.LedgerEntry {
  const ofRun = isId("run", id);
  return {
    id: derivedId("item", id, type),
    type,
    amount,
    run_id: ofRun ? id : null,
    grant_id: ofRun ? null : id,
    covered_credits: covered,
    agent: agent ?? null,
    usage: usage ? showUsage(usage) : null,
    reason,
    created_at: new Date(at).toISOString(),
  };
}
