import type { Audit } from "@faregate/metadata";
import { type Account, heldBy } from "../../domain/account/account.ts";
import type { LedgerEntry } from "../../domain/credits/ledger-entry.ts";
import { dueAtOf } from "../../domain/run/run.ts";
import type { Ports } from "../../ports/ports.ts";
import { getAccount } from "../accounts/get-account.ts";

type AuditPorts = Pick<Ports, "accounts" | "ledger" | "runs">;

/**
 * Checks that grants − expiries − charges = available + held, that nothing is in the ledger twice, and that
 * every hold has an open run. It is safe on an account that is in use.
 */
export async function auditAccount(ports: AuditPorts, accountId: string): Promise<Audit> {
  const before = await readLedger(ports, accountId);
  const account = await getAccount(ports, accountId);
  const after = await readLedger(ports, accountId);

  // A charge is written before its hold is dropped, and a grant after it is credited.
  const inWallet = ({ id }: LedgerEntry): boolean => id in account.holds || id in account.credited;
  const settled = before.filter((entry) => !inWallet(entry));
  const known = new Set(before.map(nameOf));
  // These were written while the wallet was being read, so it may or may not have them.
  const racing = after
    .filter((entry) => !known.has(nameOf(entry)) && !inWallet(entry))
    .map(({ amount }) => amount);

  const open = Object.values(account.credited);
  const granted =
    total(settled, "grant") + total(settled, "reversal") + sum(open.map(({ added }) => added));
  const expired = sum(open.map((credit) => credit.expired)) - total(settled, "expiry");
  const charged = 0 - total(settled, "charge");
  const held = heldBy(account);
  const drift = account.available + held - (granted - expired - charged);

  const problems = [...repeats(after), ...(await orphanedHolds(ports, account))];
  if (
    drift < sum(racing.filter((amount) => amount < 0)) ||
    drift > sum(racing.filter((amount) => amount > 0))
  ) {
    problems.push(
      `The wallet has ${Math.abs(drift)} ${drift > 0 ? "more" : "fewer"} credits than the ledger says.`,
    );
  }
  const reversed =
    after.some(({ type }) => type === "reversal") || open.some(({ added }) => added < 0);
  if (account.available < 0 && !reversed) problems.push("The balance is negative.");
  return { id: accountId, granted, expired, charged, available: account.available, held, problems };
}

async function readLedger({ ledger }: AuditPorts, accountId: string): Promise<LedgerEntry[]> {
  const entries: LedgerEntry[] = [];
  for await (const { value } of ledger.list(accountId, { limit: 1000 })) entries.push(value);
  return entries;
}

function total(entries: LedgerEntry[], wanted: LedgerEntry["type"]): number {
  return sum(entries.filter(({ type }) => type === wanted).map(({ amount }) => amount));
}

function sum(amounts: number[]): number {
  return amounts.reduce((all, amount) => all + amount, 0);
}

function nameOf({ type, id }: LedgerEntry): string {
  return `The ${type} of ${id}`;
}

function repeats(entries: LedgerEntry[]): string[] {
  const seen = new Set<string>();
  return entries.map(nameOf).flatMap((name) => {
    if (seen.has(name)) return [`${name} is in the ledger twice.`];
    seen.add(name);
    return [];
  });
}

async function orphanedHolds(ports: AuditPorts, account: Account): Promise<string[]> {
  const ended: string[] = [];
  for (const runId of Object.keys(account.holds)) {
    const run = await ports.runs.get(runId);
    if (!run || dueAtOf(run) === undefined) ended.push(runId);
  }
  if (ended.length === 0) return [];
  // A run that closed a moment ago has dropped its hold by now.
  const { holds } = await getAccount(ports, account.id);
  return ended
    .filter((runId) => runId in holds)
    .map((runId) => `${runId} holds credits and is not open.`);
}
