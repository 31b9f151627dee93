import { type Account, type Credit, heldBy, type Month } from "../account/account.ts";
import type { AllowedMonth, Grant } from "./grant.ts";

export const EXPIRED = "Monthly credits expired";

export interface WalletChange {
  credit: Credit;
  monthly?: Pick<Account, "spent" | "lapsed"> & { period: NonNullable<Account["period"]> };
}

/** Less than the plan gave if the account is in debt, since monthly credits pay that first. */
export function monthlyLeft(account: Account): number {
  return Math.max(Math.min(unspentAllowance(account), balanceOf(account)), 0);
}

/** The credits that never expire. Negative for a debt. */
export function lastingCredits(account: Account): number {
  return balanceOf(account) - unspentAllowance(account);
}

/** The running month whose credits are being spent. */
export function currentMonth(account: Account): Month | undefined {
  const running = monthsNow(account).filter(isRunning);
  return running.find((month) => leftOf(month) > 0) ?? running.at(-1);
}

function unspentAllowance({ period, spent }: Account): number {
  return Math.max((period?.allowance ?? 0) - spent, 0);
}

/** All that the account can spend, counting what open runs hold. */
function balanceOf(account: Account): number {
  return account.available + heldBy(account) - sum(Object.values(account.lapsed));
}

/**
 * What a grant does to this wallet. An allowance says what each month is worth, and not what to add,
 * and only the latest counts. So grants may come in any order and end at the same balance.
 */
export function changeFor(
  account: Account,
  { amount, allowance }: Grant,
  now: number,
): WalletChange {
  if (!allowance) return { credit: { added: amount, expired: 0 } };
  if (allowance.sequence <= (account.period?.sequence ?? 0))
    return { credit: { added: 0, expired: 0 } };

  const pairs = paired(monthsNow(account), allowance.months);
  let added = 0;
  for (const { month, allowed } of pairs) {
    const given = allowed ? creditsDue(month, allowed, now) : month.given;
    added += given - month.given;
    month.given = given;
  }

  // What is left of a month that ends pays any debt. Open runs keep what they hold, and the rest expires.
  const unspent = sum(pairs.map(({ month }) => leftOf(month)));
  let debt = Math.max(unspent - (balanceOf(account) + added), 0);
  const lapsed = { ...account.lapsed };
  let expired = 0;
  for (const { month, allowed } of pairs) {
    month.expiresAt = month.final ? undefined : allowed?.expiresAt;
    if (isRunning(month)) continue;
    const repaid = Math.min(debt, leftOf(month));
    debt -= repaid;
    month.used += repaid;
    month.used += lapse(account.holds, lapsed, leftOf(month));
    expired += leftOf(month);
    month.given -= leftOf(month);
  }

  const months = pairs
    .filter(({ month, allowed }) => allowed && (isRunning(month) || month.used > 0 || month.final))
    .map(({ month }) => month)
    .sort((a, b) => a.endsAt - b.endsAt);
  const period = { sequence: allowance.sequence, allowance: sum(months.map(leftOf)), months };
  return { credit: { added, expired }, monthly: { period, spent: 0, lapsed } };
}

/** A copy of the wallet's months with `spent` shared out. The one that ends first is spent first. */
function monthsNow({ period, spent }: Account): Month[] {
  const months = (period?.months ?? []).map((month) => ({ ...month }));
  const running = months.filter(isRunning);
  let rest = spent;
  for (const month of running) {
    // The last also counts what other credits paid for, so that an upgrade gives those back.
    const part = month === running.at(-1) ? rest : Math.min(rest, leftOf(month));
    month.used += part;
    rest -= part;
  }
  return months;
}

/** Each month that the wallet has or is to have, with what the allowance says of it. */
function paired(
  months: Month[],
  allowance: AllowedMonth[],
): { month: Month; allowed?: AllowedMonth }[] {
  const pairs: { month: Month; allowed?: AllowedMonth }[] = months.map((month) => ({ month }));
  for (const allowed of allowance) {
    const { subscriptionId, endsAt } = allowed;
    const pair = pairs.find(
      ({ month }) =>
        month.endsAt === endsAt && (month.subscriptionId ?? subscriptionId) === subscriptionId,
    );
    if (pair) Object.assign(pair, { allowed }).month.subscriptionId = subscriptionId;
    else pairs.push({ month: { subscriptionId, endsAt, given: 0, used: 0 }, allowed });
  }
  return pairs;
}

/** What the month should have put in the wallet by now. */
function creditsDue(month: Month, { credits, expiresAt }: AllowedMonth, now: number): number {
  if (month.final) return month.given;
  if (expiresAt !== undefined || (month.expiresAt ?? 0) > now) return credits;
  // Nothing is taken for a month that is over. But what was spent and then taken back, by a dispute
  // that has since been won, is owed.
  return Math.max(month.given, Math.min(credits, month.used));
}

/**
 * Monthly credits are spent first, so open runs count as holding them. That part of a hold is
 * `lapsed`: if the run does not use it, it expires instead of being refunded. Gives the sum of them.
 */
function lapse(holds: Account["holds"], lapsed: Account["lapsed"], credits: number): number {
  let left = credits;
  for (const [runId, held] of Object.entries(holds)) {
    const part = runId in lapsed ? 0 : Math.min(held, left);
    if (part > 0) lapsed[runId] = part;
    left -= part;
  }
  return credits - left;
}

function isRunning({ expiresAt }: Month): boolean {
  return expiresAt !== undefined;
}

function leftOf({ given, used }: Month): number {
  return Math.max(given - used, 0);
}

function sum(amounts: number[]): number {
  return amounts.reduce((all, amount) => all + amount, 0);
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
