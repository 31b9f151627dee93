import type { Account } from "@faregate/client";
import { type Target, withClient } from "../local/connection.ts";
import type { Env } from "../local/settings.ts";
import { printJson, printSecret, printTable } from "../terminal/print.ts";

type Options = Target & { json?: boolean };

export async function listAccounts(env: Env, options: Options): Promise<void> {
  const accounts = await withClient(env, { ...options, as: "admin" }, ({ admin }) =>
    admin.accounts({ limit: 100 }).all(),
  );
  if (options.json) printJson(accounts);
  else printAccounts(accounts);
}

export async function createAccount(
  env: Env,
  name: string,
  options: Options & { credits?: number; plan?: string },
): Promise<void> {
  const { credits, plan } = options;
  const account = await withClient(env, { ...options, as: "admin" }, ({ admin }) =>
    admin.createAccount({ name, credits, plan }),
  );
  if (options.json) printJson(account);
  else printSecret(account.api_key, `Created ${account.id}, with a key.`);
}

/** `none` ends the plan, or puts a limit back to the default. */
interface Changes {
  name?: string;
  plan?: string;
  openRuns?: number | "none";
  runsPerMinute?: number | "none";
}

export async function updateAccount(
  env: Env,
  id: string,
  options: Options & Changes,
): Promise<void> {
  const { name, plan, openRuns, runsPerMinute } = options;
  if ([name, plan, openRuns, runsPerMinute].every((change) => change === undefined)) {
    throw new Error("Say what to change: --name, --plan, --open-runs or --runs-per-minute.");
  }
  const limits = { open_runs: orNull(openRuns), runs_per_minute: orNull(runsPerMinute) };
  const account = await withClient(env, { ...options, as: "admin" }, ({ admin }) =>
    admin.updateAccount(id, { name, plan: orNull(plan), limits }),
  );
  if (options.json) printJson(account);
  else printAccounts([account]);
}

function orNull<Value>(value: Value | "none"): Value | null {
  return value === "none" ? null : value;
}

export function printAccounts(accounts: Account[]): void {
  printTable(
    ["ID", "PLAN", "AVAILABLE", "HELD", "NAME"],
    accounts.map(({ id, name, plan, credits }) => [
      id,
      plan ?? "-",
      credits.available,
      credits.held,
      name,
    ]),
  );
}
