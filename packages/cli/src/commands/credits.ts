import type { LedgerEntry } from "@faregate/client";
import { remoteUrlOf, type Target, withClient } from "../local/connection.ts";
import type { Env } from "../local/settings.ts";
import { printJson, printTable } from "../terminal/print.ts";
import { printAccounts } from "./accounts.ts";

type Options = Target & { account?: string; json?: boolean };

export async function showBalance(env: Env, { url, account: id, json }: Options): Promise<void> {
  const account = await (id === undefined
    ? withClient(env, { url, as: "customer" }, (client) => client.account.get())
    : withClient(env, { url, as: "admin" }, ({ admin }) => admin.account(id)));
  if (json) printJson(account);
  else printAccounts([account]);
}

export async function grantCredits(
  env: Env,
  amount: number,
  options: Options & { reason: string; idempotencyKey?: string },
): Promise<void> {
  const { url, reason, idempotencyKey } = options;
  // Only the local stack has a default account. On a deployed stage it must be named.
  if (options.account === undefined && remoteUrlOf(env, options) !== undefined) {
    throw new Error("Name the account with --account. `faregate accounts` lists them.");
  }
  const id =
    options.account ??
    (await withClient(env, { as: "customer" }, ({ account }) => account.get())).id;
  const account = await withClient(env, { url, as: "admin" }, ({ admin }) =>
    admin.grant(id, { amount, reason }, { idempotencyKey }),
  );
  if (options.json) printJson(account);
  else printAccounts([account]);
}

export async function showLedger(env: Env, options: Options & { limit: number }): Promise<void> {
  const entries: LedgerEntry[] = [];
  await withClient(env, { ...options, as: "customer" }, async ({ account }) => {
    for await (const entry of account.ledger({ limit: Math.min(options.limit, 100) })) {
      if (entries.push(entry) >= options.limit) break;
    }
  });
  if (options.json) return printJson(entries);
  printTable(
    ["TIME (UTC)", "TYPE", "CREDITS", "FOR"],
    entries.map(({ created_at, type, amount, agent, run_id, reason }) => [
      created_at.slice(0, 19).replace("T", " "),
      type,
      amount,
      run_id ? `${agent} ${run_id}` : reason,
    ]),
  );
}
