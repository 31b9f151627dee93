import type { DaysQuery, MarginReport, UsageReport } from "@faregate/metadata";
import type { LedgerEntry } from "../../domain/credits/ledger-entry.ts";
import type { Ports } from "../../ports/ports.ts";
import { invalid } from "../../shared/api-error.ts";
import { DAY_MS } from "../../shared/time.ts";
import { type Income, incomeOf, showIncome } from "./income.ts";

type ReportPorts = Pick<Ports, "accounts" | "ledger" | "purchases" | "payments" | "config" | "now">;

const MAX_DAYS = 366;

interface Tally {
  runs: number;
  credits: number;
  covered_credits: number;
  input_tokens: number;
  output_tokens: number;
  /** In millionths of a dollar. */
  cost: number;
  uncosted_runs: number;
}

const NONE: Tally = {
  runs: 0,
  credits: 0,
  covered_credits: 0,
  input_tokens: 0,
  output_tokens: 0,
  cost: 0,
  uncosted_runs: 0,
};

/** From the ledger, by the day in UTC on which each run ended. */
export async function usageReport(
  ports: ReportPorts,
  accountId: string,
  query: DaysQuery,
): Promise<UsageReport> {
  const days = daysOf(query, ports.now());
  const rows = await tallyCharges(ports, accountId, days, ({ at, agent = "" }) => ({
    date: dateOf(at),
    agent,
  }));
  const hideCost = <Row extends Tally>({
    cost: _,
    uncosted_runs: __,
    ...row
  }: Row): Omit<Row, "cost" | "uncosted_runs"> => row;
  return { ...days, data: rows.map(hideCost), total: hideCost(rows.reduce(add, NONE)) };
}

export async function marginReport(ports: ReportPorts, query: DaysQuery): Promise<MarginReport> {
  const days = daysOf(query, ports.now());
  const rows: (Tally & { account_id: string; account_name: string; agent: string })[] = [];
  const accounts: (Tally & { account_id: string; account_name: string; income: Income[] })[] = [];
  for await (const { value: account } of ports.accounts.list({ limit: 100 })) {
    const owner = { account_id: account.id, account_name: account.name };
    const [charges, income] = await Promise.all([
      tallyCharges(ports, account.id, days, ({ agent = "" }) => ({ ...owner, agent })),
      incomeOf(ports, account.id, ...rangeOf(days)),
    ]);
    rows.push(...charges);
    if (charges.length > 0 || income.length > 0)
      accounts.push({ ...owner, ...charges.reduce(add, NONE), income });
  }
  const total = rows.reduce(add, NONE);
  const allIncome = accounts.flatMap(({ income }) => income);
  const priced = <Row extends Tally>({
    cost,
    ...row
  }: Row): Omit<Row, "cost"> & Record<"revenue_usd" | "cost_usd" | "margin_usd", number> => {
    const revenue = Math.round(row.credits * ports.config.creditUsd * 1e6);
    return {
      ...row,
      revenue_usd: revenue / 1e6,
      cost_usd: cost / 1e6,
      margin_usd: (revenue - cost) / 1e6,
    };
  };
  return {
    ...days,
    data: rows.map(priced),
    by_agent: grouped(rows, ({ agent }) => ({ agent })).map(priced),
    by_account: accounts.map(({ income, ...row }) => ({
      ...priced(row),
      ...showIncome(income, row.cost),
    })),
    total: { ...priced(total), ...showIncome(allIncome, total.cost) },
  };
}

/** A page at a time, so that a long ledger is never in memory. */
async function tallyCharges<Key extends object>(
  { ledger }: ReportPorts,
  accountId: string,
  days: Required<DaysQuery>,
  keyOf: (charge: LedgerEntry) => Key,
): Promise<(Key & Tally)[]> {
  const groups = new Map<string, Key & Tally>();
  for await (const page of ledger.between(accountId, ...rangeOf(days))) {
    for (const entry of page)
      if (entry.type === "charge") addTo(groups, keyOf(entry), tallyOf(entry));
  }
  return [...groups.values()];
}

function grouped<Row extends Tally, Key extends object>(
  rows: Row[],
  keyOf: (row: Row) => Key,
): (Key & Tally)[] {
  const groups = new Map<string, Key & Tally>();
  for (const row of rows) addTo(groups, keyOf(row), row);
  return [...groups.values()];
}

function addTo<Key extends object>(groups: Map<string, Key & Tally>, key: Key, tally: Tally): void {
  const name = JSON.stringify(key);
  groups.set(name, { ...key, ...add(groups.get(name) ?? NONE, tally) });
}

function tallyOf({ amount, covered = 0, usage, cost }: LedgerEntry): Tally {
  return {
    runs: 1,
    credits: 0 - amount,
    covered_credits: covered,
    input_tokens: usage?.inputTokens ?? 0,
    output_tokens: usage?.outputTokens ?? 0,
    cost: cost ?? 0,
    uncosted_runs: Number(cost === undefined),
  };
}

function add(a: Tally, b: Tally): Tally {
  const sum = { ...NONE };
  for (const field of Object.keys(NONE) as (keyof Tally)[]) sum[field] = a[field] + b[field];
  return sum;
}

function daysOf(query: DaysQuery, now: number): Required<DaysQuery> {
  const { to = dateOf(now), from = dateOf(Date.parse(to) - 29 * DAY_MS) } = query;
  const days = (Date.parse(to) - Date.parse(from)) / DAY_MS + 1;
  if (!(days >= 1 && days <= MAX_DAYS))
    throw invalid("from", `Give a range of 1 to ${MAX_DAYS} days that ends at "to".`);
  return { from, to };
}

function rangeOf({ from, to }: Required<DaysQuery>): [from: number, until: number] {
  return [Date.parse(from), Date.parse(to) + DAY_MS];
}

function dateOf(at: number): string {
  return new Date(at).toISOString().slice(0, 10);
}
