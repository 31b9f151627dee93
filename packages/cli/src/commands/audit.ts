import type { Audit } from "@faregate/client";
import { EXIT } from "../exit-codes.ts";
import { type Target, withClient } from "../local/connection.ts";
import type { Env } from "../local/settings.ts";
import { escapeLine } from "../terminal/escape.ts";
import { printJson } from "../terminal/print.ts";

/** Checks every wallet against its ledger. Returns exit code 1 if any differs. */
export async function audit(env: Env, options: Target & { json?: boolean }): Promise<number> {
  const audits: Audit[] = [];
  await withClient(env, { ...options, as: "admin" }, async ({ admin }) => {
    for await (const { id } of admin.accounts({ limit: 100 })) audits.push(await admin.audit(id));
  });

  const drifted = audits.filter(({ problems }) => problems.length > 0);
  if (options.json) {
    printJson(audits);
  } else {
    for (const { id, problems } of drifted) console.log(escapeLine(`${id}: ${problems.join(" ")}`));
    console.log(`Accounts checked: ${audits.length}. With drift: ${drifted.length}.`);
  }
  return drifted.length > 0 ? EXIT.badResult : EXIT.ok;
}
