import { type ApiError, forbidden } from "../../shared/api-error.ts";
import type { Account } from "../account/account.ts";
import type { Config } from "../config.ts";
import { TRIAL_ACCOUNT } from "../plan/plan.ts";
import type { Quotas } from "./options.ts";

/** What an account keeps in the table, or adds to that. */
export type Storage = Omit<Quotas, "listeners">;

export const STORAGE_KINDS = ["storedBytes", "sessions", "agents"] as const;

/** About what a record takes beside its content: its own fields, its keys and its index entries. */
export const RECORD_BYTES = 1000;

/** Whether the quota is set for any account. If it is not, nothing is counted. */
export function hasQuota({ quotas }: Config, name: keyof Quotas): boolean {
  return quotas.unfunded[name] !== undefined || quotas.funded[name] !== undefined;
}

export function quotasOf(config: Config, account: Account): Quotas {
  const { funded, unfunded } = config.quotas;
  // What the trial stores is bounded by its own limits.
  if (account.id === TRIAL_ACCOUNT) return { listeners: unfunded.listeners };
  return isFunded(account) ? funded : unfunded;
}

/** Whether the account has a plan, or has or has spent any credit. */
function isFunded({ plan, period, available, spent, holds }: Account): boolean {
  const hasHeld = Object.values(holds).some((amount) => amount > 0);
  return plan !== null || period !== null || available !== 0 || spent > 0 || hasHeld;
}

const WORDS: Record<keyof Storage, [what: string, advice: string]> = {
  storedBytes: ["stored bytes", "Delete sessions"],
  sessions: ["sessions", "Delete one"],
  agents: ["stored agents", "Delete one"],
};

export function quotaExceeded(config: Config, account: Account, kind: keyof Storage): ApiError {
  const limit = quotasOf(config, account)[kind] ?? 0;
  const upgrade = !isFunded(account) && (config.quotas.funded[kind] ?? Infinity) > limit;
  const [what, advice] = WORDS[kind];
  return forbidden(
    `This would pass the account's quota of ${limit.toLocaleString("en-US")} ${what}. ` +
      `${advice}, or ${upgrade ? "add credits" : "ask the operator"} for a higher quota.`,
    { code: "quota_exceeded", upgrade },
  );
}
