import type { Faregate } from "@faregate/client";
import { type Target, withClient } from "../local/connection.ts";
import type { Env } from "../local/settings.ts";
import { escapeLine } from "../terminal/escape.ts";
import { printJson, printSecret, printTable } from "../terminal/print.ts";

type Options = Target & { account?: string; json?: boolean };
type Keys = Pick<Faregate["keys"], "list" | "create" | "revoke">;

export async function listKeys(env: Env, options: Options): Promise<void> {
  const found = await withKeys(env, options, (keys) => keys.list({ limit: 100 }).all());
  if (options.json) return printJson(found);
  printTable(
    ["ID", "ENDS IN", "CREATED", "NAME"],
    found.map(({ id, hint, created_at, name }) => [id, hint, created_at.slice(0, 10), name]),
  );
}

export async function createKey(
  env: Env,
  name: string | undefined,
  options: Options,
): Promise<void> {
  const key = await withKeys(env, options, (keys) => keys.create({ name }));
  if (options.json) printJson(key);
  else printSecret(key.api_key, `Created ${key.id}.`);
}

export async function revokeKey(env: Env, id: string, options: Options): Promise<void> {
  await withKeys(env, options, (keys) => keys.revoke(id));
  if (options.json) printJson({ id, revoked: true });
  else console.log(`Revoked ${escapeLine(id)}.`);
}

/** The caller's own keys, or with `--account` anyone's, as the admin. */
function withKeys<Result>(
  env: Env,
  { url, account }: Options,
  work: (keys: Keys) => Promise<Result>,
): Promise<Result> {
  if (account === undefined)
    return withClient(env, { url, as: "customer" }, ({ keys }) => work(keys));
  return withClient(env, { url, as: "admin" }, ({ admin }) =>
    work({
      list: (params) => admin.keys(account, params),
      create: (fields) => admin.createKey(account, fields),
      revoke: (id) => admin.revokeKey(account, id),
    }),
  );
}
