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
