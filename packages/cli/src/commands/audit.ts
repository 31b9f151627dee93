import type { Account, Audit, ErrorBody, List } from "@faregate/metadata";
import { type AdminConnection, connectAsAdmin } from "../local/admin-connection.ts";
import type { Env } from "../local/settings.ts";

/** Checks every account. Gives 1 if any has drifted. */
export async function audit(env: Env, options: { url?: string; json?: boolean }): Promise<number> {
  const admin = await connectAsAdmin(env, options.url);
  const audits: Audit[] = [];
  try {
    let cursor: string | null = "";
    while (cursor !== null) {
      const page: List<Account> = await get(admin, `/v1/admin/accounts?limit=100&cursor=${cursor}`);
      for (const { id } of page.data)
        audits.push(await get(admin, `/v1/admin/accounts/${id}/audit`));
      cursor = page.next_cursor;
    }
  } finally {
    await admin.close();
  }

  const drifted = audits.filter(({ problems }) => problems.length > 0);
  if (options.json) {
    console.log(JSON.stringify(audits, null, 2));
  } else {
    for (const { id, problems } of drifted) console.log(`${id}: ${problems.join(" ")}`);
    console.log(`Accounts checked: ${audits.length}. With drift: ${drifted.length}.`);
  }
  return drifted.length > 0 ? 1 : 0;
}

async function get<Reply>(
  { baseUrl, apiKey, fetch }: AdminConnection,
  path: string,
): Promise<Reply> {
  const response = await fetch(baseUrl + path, { headers: { authorization: `Bearer ${apiKey}` } });
  const body: unknown = await response.json();
  if (!response.ok) throw new Error((body as ErrorBody).error.message);
  return body as Reply;
}
