import type { Command } from "commander";
import { createAccount, listAccounts, syncAccounts, updateAccount } from "../commands/accounts.ts";
import { grantCredits, showBalance, showLedger } from "../commands/credits.ts";
import { createKey, listKeys, revokeKey } from "../commands/keys.ts";
import { readEnv } from "../local/settings.ts";
import { wholeNumber, withStackOptions } from "./options.ts";

function onAccount(command: Command): Command {
  return withStackOptions(
    command.option("--account <id>", "any account, as the admin (default: your own)"),
  );
}

function limit(text: string): number | "none" {
  return text === "none" ? text : wholeNumber(1)(text);
}

export function addCustomerCommands(program: Command): void {
  const accounts = program.command("accounts").description("list, create or change accounts");
  withStackOptions(accounts.command("list", { isDefault: true }))
    .description("list every account (the default)")
    .action((options) => listAccounts(readEnv(), options));
  withStackOptions(accounts.command("create"))
    .description("create an account, and print its first key")
    .argument("<name>", "the customer's name")
    .option("--credits <n>", "its opening credits", wholeNumber(0))
    .option("--plan <id>", "its plan")
    .action((name: string, options) => createAccount(readEnv(), name, options));
  withStackOptions(accounts.command("update"))
    .description("change an account's name, plan or limits")
    .argument("<id>", "the account's id")
    .option("--name <name>", "the customer's name")
    .option("--plan <id>", "its plan, or none; it overrides a subscription's")
    .option("--follow-stripe", "drop the plan that you chose, so that Stripe decides")
    .option("--open-runs <n>", "runs at once, or none for the default", limit)
    .option("--runs-per-minute <n>", "runs a minute, or none for the default", limit)
    .action((id: string, options) => updateAccount(readEnv(), id, options));
  withStackOptions(accounts.command("sync"))
    .description("ask Stripe for an account's payments, and apply any that were missed")
    .argument("[id]", "the account's id")
    .option("--all", "every account")
    .option("--customer <id>", "first give the account this Stripe customer")
    .action((id: string | undefined, options) => syncAccounts(readEnv(), id, options));

  const keys = program.command("keys").description("list, create or revoke API keys");
  onAccount(keys.command("list", { isDefault: true }))
    .description("list an account's keys (the default)")
    .action((options) => listKeys(readEnv(), options));
  onAccount(keys.command("create"))
    .description("create a key, and print its secret")
    .argument("[name]", "what the key is for")
    .action((name: string | undefined, options) => createKey(readEnv(), name, options));
  onAccount(keys.command("revoke"))
    .description("stop a key from working")
    .argument("<id>", "the key's id, as the list shows it")
    .action((id: string, options) => revokeKey(readEnv(), id, options));

  const credits = program.command("credits").description("see a balance, or grant credits");
  onAccount(credits.command("balance", { isDefault: true }))
    .description("show an account's credits (the default)")
    .action((options) => showBalance(readEnv(), options));
  onAccount(credits.command("grant"))
    .description("add credits to an account, as the admin")
    .argument("<amount>", "credits to add", wholeNumber(1))
    .option("--reason <text>", "shown in the customer's ledger", "Granted by the operator")
    .option("--idempotency-key <key>", "the same key grants once, however often it is sent")
    .action((amount: number, options) => grantCredits(readEnv(), amount, options));
  withStackOptions(credits.command("ledger"))
    .description("list your own account's movements, newest first")
    .option("--limit <n>", "how many", wholeNumber(1), 20)
    .action((options) => showLedger(readEnv(), options));
}
