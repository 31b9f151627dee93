import type * as Wire from "@faregate/metadata";
import { type Account, heldBy, limitsOf } from "../../domain/account/account.ts";
import type { Config } from "../../domain/config.ts";
import type { LedgerEntry } from "../../domain/credits/ledger-entry.ts";
import { currentMonth, monthlyLeft } from "../../domain/credits/monthly.ts";
import { isUnlimited } from "../../domain/plan/plan.ts";
import { showUsage } from "../../engine/model/usage.ts";
import type { Ports } from "../../ports/ports.ts";
import { derivedId, isId } from "../../shared/ids.ts";
import { fillPage } from "../../shared/pagination.ts";

export function showAccount(account: Account, config: Config): Wire.Account {
  const { subscription } = account;
  const month = currentMonth(account);
  const graceEndsAt = subscription?.graceEndsAt;
  const { openRuns, runsPerMinute } = limitsOf(account, config);
  return {
    type: "account",
    id: account.id,
    name: account.name,
    plan: account.plan,
    credits: { available: account.available, held: heldBy(account) },
    unlimited: isUnlimited(account, config),
    monthly_credits: month
      ? {
          remaining: monthlyLeft(account),
          expires_at: timeOf((graceEndsAt && month.expiresAt) ?? month.endsAt),
        }
      : null,
    subscription: subscription && {
      status: subscription.status,
      payment_failed: subscription.unpaid,
      cancels_at_period_end: subscription.cancelsAtPeriodEnd,
      period_end: subscription.periodEnd === null ? null : timeOf(subscription.periodEnd),
      paid: subscription.covered,
      grace_ends_at: graceEndsAt === undefined ? null : timeOf(graceEndsAt),
      overridden: !account.followsStripe,
    },
    limits: { open_runs: openRuns, runs_per_minute: runsPerMinute },
    created_at: timeOf(account.createdAt),
  };
}

function timeOf(at: number): string {
  return new Date(at).toISOString();
}

export function listLedger(
  { ledger }: Pick<Ports, "ledger">,
  accountId: string,
  query: Wire.PageQuery,
): Promise<Wire.List<Wire.LedgerEntry>> {
  return fillPage(query, (page) => ledger.list(accountId, page), showLedgerEntry);
}

function showLedgerEntry(entry: LedgerEntry): Wire.LedgerEntry {
  const { id, type, amount, agent, usage, covered = 0, reason, at } = entry;
  const ofRun = isId("run", id);
  return {
    id: derivedId("item", id, type),
    type,
    amount,
    run_id: ofRun ? id : null,
    grant_id: ofRun ? null : id,
    covered_credits: covered,
    agent: agent ?? null,
    key_id: entry.keyId ?? null,
    usage: usage ? showUsage(usage) : null,
    reason,
    created_at: timeOf(at),
  };
}
