import type { Account } from "../../domain/account/account.ts";
import { findPlan, isUnlimited, TRIAL_ACCOUNT } from "../../domain/plan/plan.ts";
import type { Outcome, Run } from "../../domain/run/run.ts";
import { allowanceOf, microUsd } from "../../domain/spending/ceilings.ts";
import {
  allowanceReached,
  dayOf,
  stageAlarms,
  stageLimitReached,
} from "../../domain/spending/daily.ts";
import { quotaExceeded, quotasOf, RECORD_BYTES } from "../../domain/spending/quotas.ts";
import type { Ports } from "../../ports/ports.ts";
import type { Counters, SpendingItem } from "../../ports/spending-repository.ts";
import type { ApiError } from "../../shared/api-error.ts";
import { sizeOf } from "../../shared/json.ts";
import { countStorage, type StoragePorts, type StorageRequest } from "../accounts/storage-quota.ts";

export type SpendingPorts = Pick<Ports, "spending" | "config" | "log" | "now"> & StoragePorts;

type NewRun = Omit<Run, "revision">;

/** Why the day's spending, or what the account has stored, rules out a new run. One read at most. */
export async function spendingRefusal(
  ports: SpendingPorts,
  account: Account,
  run: NewRun,
): Promise<ApiError | undefined> {
  const { config } = ports;
  const { stagePerDayUsd } = config.spending;
  // An unlimited plan that is no longer paid for gives no fair use.
  const hasLapsed =
    findPlan(config, run.plan)?.credits === "unlimited" && !isUnlimited(account, config);
  const limits: Partial<Counters> = {
    storedBytes: quotasOf(config, account).storedBytes,
    // A run that the client drives calls no model here.
    ...(!run.driven && {
      unpaid: allowanceOf(config, hasLapsed ? { ...run, plan: null } : run),
      stage: stagePerDayUsd && microUsd(stagePerDayUsd),
    }),
  };
  const wanted = (["unpaid", "stage", "storedBytes"] as const).filter(
    (name) => limits[name] !== undefined,
  );
  if (wanted.length === 0) return undefined;

  const now = ports.now();
  const counters = await ports.spending.read(account.id, dayOf(now), wanted);
  if (counters.unpaid >= (limits.unpaid ?? Infinity)) return allowanceReached(account.id, now);
  if (counters.stage >= (limits.stage ?? Infinity)) return stageLimitReached(now);
  if (limits.storedBytes === undefined) return undefined;
  const { storedBytes, lastingBytes } = storageOf(run, 0);
  const fits = counters.storedBytes + storedBytes + lastingBytes <= limits.storedBytes;
  return fits ? undefined : quotaExceeded(config, account, "storedBytes");
}

/** What a run takes with a journal of this size. Its record and ledger entry outlive a deletion. */
export function storageOf(
  { id, sessionId, metadata, inputBytes = 0 }: NewRun,
  journalBytes: number,
): StorageRequest & { storedBytes: number; lastingBytes: number } {
  const storedBytes = inputBytes + journalBytes + sizeOf(metadata);
  return { ownerId: sessionId ?? id, storedBytes, lastingBytes: RECORD_BYTES };
}

/** Counts the storage of a run that nothing paid for. A client's run is counted as it is written. */
export async function countUnpaidStorage(
  ports: SpendingPorts,
  run: Run,
  { charged, covered, bytes = 0 }: Outcome,
): Promise<void> {
  if (run.driven || charged > 0 || covered || run.accountId === TRIAL_ACCOUNT) return;
  await countStorage(ports, run.accountId, storageOf(run, bytes));
}

/** Adds a run that has ended to the day's counters. Safe to repeat. */
export async function countSpending(
  ports: SpendingPorts,
  run: Run,
  { spending, at }: Outcome,
): Promise<void> {
  if (!spending) return;
  const { stagePerDayUsd } = ports.config.spending;
  const item = { runId: run.id, day: dayOf(at) };
  const hasAllowance = allowanceOf(ports.config, run) !== undefined;
  await Promise.all([
    hasAllowance &&
      spending.unpaid > 0 &&
      ports.spending.addUnpaid(run.accountId, { ...item, amount: spending.unpaid }),
    stagePerDayUsd &&
      spending.total > 0 &&
      addToStage(ports, { ...item, amount: spending.total }, microUsd(stagePerDayUsd)),
  ]);
}

/** With eight shards, the total is never more than 2% of the limit above its last sum. */
const STEPS = 400;

/**
 * Far from the limit, the shards are summed only when one has grown by a step. From the first alarm
 * on, every run sums them, so the limit itself is not noticed late.
 */
async function addToStage(ports: SpendingPorts, item: SpendingItem, limit: number): Promise<void> {
  const { spent, published } = await ports.spending.addToStage(item);
  const stepOf = (amount: number): number => Math.floor((amount * STEPS) / limit);
  const isNear = stageAlarms(published, limit).length > 0;
  if (!isNear && stepOf(spent) === stepOf(spent - item.amount)) return;

  const shards = await ports.spending.stageShards(item.day);
  const total = shards.reduce((sum, shard) => sum + shard.spent, 0);
  // The lowest, so that a publication that a crash cut short is made again.
  const known = Math.min(...shards.map((shard) => shard.published));
  const alarms = stageAlarms(total, limit).slice(stageAlarms(known, limit).length);
  for (const event of alarms)
    ports.log.error(event, { spent_usd: total / 1e6, limit_usd: limit / 1e6 });
  if (alarms.length > 0) await ports.spending.publishStage(item.day, total);
}
