import { randomUUID } from "node:crypto";
import * as Wire from "@faregate/metadata";
import { planNamed } from "../../../domain/plan/plan.ts";
import type { Ports } from "../../../ports/ports.ts";
import { fillPage, pageOf } from "../../../shared/pagination.ts";
import { createAccount } from "../../../usecases/accounts/create-account.ts";
import { getAccount } from "../../../usecases/accounts/get-account.ts";
import { expireIfDue, grantCredits } from "../../../usecases/accounts/grant-credits.ts";
import { createKey, listKeys, revokeKey } from "../../../usecases/accounts/manage-keys.ts";
import { showAccount, showKey } from "../../../usecases/accounts/show-account.ts";
import { updateAccount } from "../../../usecases/accounts/update-account.ts";
import { auditAccount } from "../../../usecases/maintenance/audit-account.ts";
import { idempotencyKeyOf } from "../http/idempotency-key.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";

export function adminRoutes(ports: Ports): Route[] {
  const show = async (id: string): Promise<Wire.Account> =>
    showAccount(await expireIfDue(ports, await getAccount(ports, id)), ports.config);

  return [
    route({
      method: "POST",
      path: "/v1/admin/accounts",
      summary: "Create an account and its first key",
      access: "admin",
      body: Wire.CreateAccount,
      status: 201,
      reply: Wire.NewAccount,
      async handle({ body: { name, credits, plan, limits } }): Promise<Wire.NewAccount> {
        if (plan) planNamed(ports.config, plan);
        const { account, secret } = await createAccount(ports, {
          name,
          credits,
          plan: plan ?? null,
          limits: { openRuns: limits?.open_runs, runsPerMinute: limits?.runs_per_minute },
        });
        return { ...showAccount(account, ports.config), api_key: secret };
      },
    }),
    route({
      method: "GET",
      path: "/v1/admin/accounts",
      summary: "List accounts",
      access: "admin",
      query: Wire.PageQuery,
      reply: Wire.listOf(Wire.Account),
      async handle({ query }): Promise<Wire.List<Wire.Account>> {
        const accounts = ports.accounts.list(pageRequest(query));
        return showList(
          await fillPage(accounts, query.limit, (one) => showAccount(one, ports.config)),
        );
      },
    }),
    route({
      method: "GET",
      path: "/v1/admin/accounts/:id",
      summary: "Get an account",
      access: "admin",
      reply: Wire.Account,
      handle: ({ param }) => show(param("id")),
    }),
    route({
      method: "PATCH",
      path: "/v1/admin/accounts/:id",
      summary: "Change an account's name, plan or limits",
      access: "admin",
      body: Wire.UpdateAccount,
      reply: Wire.Account,
      async handle({ param, body }): Promise<Wire.Account> {
        await updateAccount(ports, param("id"), body);
        return show(param("id"));
      },
    }),
    route({
      method: "POST",
      path: "/v1/admin/accounts/:id/credits",
      summary: "Grant credits",
      access: "admin",
      idempotent: true,
      body: Wire.GrantCredits,
      reply: Wire.Account,
      async handle({ param, body, request }): Promise<Wire.Account> {
        const { id } = await getAccount(ports, param("id"));
        const source = `admin:${idempotencyKeyOf(request) ?? randomUUID()}`;
        await grantCredits(ports, id, { source, ...body });
        return show(id);
      },
    }),
    route({
      method: "GET",
      path: "/v1/admin/accounts/:id/audit",
      summary: "Check an account's wallet against its ledger",
      access: "admin",
      reply: Wire.Audit,
      handle: async ({ param }) => auditAccount(ports, (await getAccount(ports, param("id"))).id),
    }),
    route({
      method: "GET",
      path: "/v1/admin/accounts/:id/keys",
      summary: "List an account's keys",
      access: "admin",
      query: Wire.PageQuery,
      reply: Wire.listOf(Wire.Key),
      async handle({ param, query }): Promise<Wire.List<Wire.Key>> {
        const keys = await listKeys(ports, (await getAccount(ports, param("id"))).id);
        return showList(await pageOf(keys.map(showKey), pageRequest(query)));
      },
    }),
    route({
      method: "POST",
      path: "/v1/admin/accounts/:id/keys",
      summary: "Create a key for an account",
      access: "admin",
      body: Wire.CreateKey,
      status: 201,
      reply: Wire.NewKey,
      async handle({ param, body }): Promise<Wire.NewKey> {
        const { id } = await getAccount(ports, param("id"));
        const { key, secret } = await createKey(ports, id, body.name);
        return { ...showKey(key), api_key: secret };
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/admin/accounts/:id/keys/:key",
      summary: "Revoke an account's key",
      access: "admin",
      handle: async ({ param }) =>
        revokeKey(ports, (await getAccount(ports, param("id"))).id, param("key")),
    }),
  ];
}
