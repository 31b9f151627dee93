import type { Account, Credit } from "../account/account.ts";
import type { Grant } from "./grant.ts";

export const EXPIRED = "Monthly credits expired";

export interface WalletChange {
  credit: Credit;
  monthly?: Pick<Account, "spent" | "lapsed"> & { period: NonNullable<Account["period"]> };
}

export function monthlyLeft({ period, spent }: Account): number {
  return period && !period.over ? Math.max(period.allowance - spent, 0) : 0;
}

/**
 * What a grant does to this wallet. The latest period is the only one that counts, and within it
 * the latest sequence, so grants may come in any order and end at the same balance.
 */
export function changeFor(
  account: Account,
  { amount, period: wanted }: Grant,
  now: number,
): WalletChange {
  const nothing = { credit: { added: 0, expired: 0 } };
  if (!wanted) return { credit: { added: amount, expired: 0 } };
  const { period, spent, lapsed } = account;
  if (period && (wanted.endsAt < period.endsAt || (wanted.endsAt === period.endsAt && period.over)))
    return nothing;

  const next = { ...wanted, allowance: amount };
  const ended = wanted.endsAt <= now;
  if (period?.endsAt === wanted.endsAt && !ended) {
    if (wanted.sequence <= period.sequence) return nothing;
    return {
      credit: { added: amount - period.allowance, expired: 0 },
      monthly: { period: next, spent, lapsed },
    };
  }
  const end = endOfPeriod(account);
  return {
    credit: { added: ended ? 0 : amount, expired: end.expired },
    monthly: { period: ended ? { ...next, over: true } : next, spent: 0, lapsed: end.lapsed },
  };
}

/**
 * Monthly credits are spent first, so open runs count as holding them. That part of a hold is
 * `lapsed`: if the run does not use it, it expires instead of being refunded.
 */
function endOfPeriod(account: Account): { expired: number; lapsed: Account["lapsed"] } {
  let left = monthlyLeft(account);
  const lapsed = { ...account.lapsed };
  for (const [runId, held] of Object.entries(account.holds)) {
    const part = runId in lapsed ? 0 : Math.min(held, left);
    if (part > 0) lapsed[runId] = part;
    left -= part;
  }
  return { expired: left, lapsed };
}

export interface Settlement {
  /** Goes back to `available`. */
  refund: number;
  /** Counts against the present period. */
  spent: number;
  lapsed: number;
  /** Of the lapsed part, what the run did not use. */
  expired: number;
}

export function settlementOf(held: number, charged: number, lapsed: number): Settlement {
  const expired = Math.max(lapsed - charged, 0);
  return {
    refund: held - charged - expired,
    spent: Math.max(charged - lapsed, 0),
    lapsed,
    expired,
  };
}
