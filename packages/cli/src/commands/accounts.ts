import { type Account, ApiError } from "@faregate/client";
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
  followStripe?: true;
  openRuns?: number | "none";
  runsPerMinute?: number | "none";
}

export async function updateAccount(
  env: Env,
  id: string,
  options: Options & Changes,
): Promise<void> {
  const { name, plan, followStripe, openRuns, runsPerMinute } = options;
  if ([name, plan, followStripe, openRuns, runsPerMinute].every((change) => change === undefined)) {
    throw new Error(
      "Say what to change: --name, --plan, --follow-stripe, --open-runs or --runs-per-minute.",
    );
  }
  const limits = { open_runs: orNull(openRuns), runs_per_minute: orNull(runsPerMinute) };
  const account = await withClient(env, { ...options, as: "admin" }, ({ admin }) =>
    admin.updateAccount(id, { name, plan: orNull(plan), follow_stripe: followStripe, limits }),
  );
  if (options.json) printJson(account);
  else printAccounts([account]);
}

/** With `all`, an account that fails is named, and the others go on. */
export async function syncAccounts(
  env: Env,
  id: string | undefined,
  options: Options & { all?: boolean; customer?: string },
): Promise<void> {
  const { all = false, customer } = options;
  if (all === (id !== undefined) || (all && customer))
    throw new Error("Give an account's id, or --all. --customer needs an id.");
  const synced: Account[] = [];
  const faults: string[] = [];
  await withClient(env, { ...options, as: "admin" }, async ({ admin }) => {
    if (id) synced.push(await admin.sync(id, { customer }));
    for (const account of all ? await admin.accounts({ limit: 100 }).all() : []) {
      try {
        synced.push(await admin.sync(account.id));
      } catch (error) {
        if (!(error instanceof ApiError) || error.code !== "sync_failed") throw error;
        faults.push(`${account.id}: ${error.message}`);
      }
    }
  });
  if (options.json) printJson(id ? synced[0] : synced);
  else printAccounts(synced);
  if (faults.length > 0) throw new Error(faults.join("\n"));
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
