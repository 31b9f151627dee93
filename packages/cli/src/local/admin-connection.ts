import { existsSync, readFileSync } from "node:fs";
import { createApi } from "@faregate/core/app/api";
import { DatabaseLocked, EMBEDDED_TABLE, openEmbedded } from "@faregate/core/table/embedded";
import { openTable } from "@faregate/core/table/table";
import { adminKeyOf, dataFolderOf, type Env } from "./settings.ts";
import { tableOnlyPorts } from "./table-only-ports.ts";

export interface AdminConnection {
  baseUrl: string;
  apiKey: string;
  fetch: typeof fetch;
  close(): Promise<void>;
}

/** The stack at `url`, or else the local one: over HTTP if it is running, and in place if not. */
export async function connectAsAdmin(env: Env, url: string | undefined): Promise<AdminConnection> {
  const remote = { fetch, close: async (): Promise<void> => {} };
  if (url) {
    if (!env.FAREGATE_ADMIN_KEY)
      throw new Error("Set FAREGATE_ADMIN_KEY to that stack's admin key.");
    return { ...remote, baseUrl: url.replace(/\/+$/, ""), apiKey: env.FAREGATE_ADMIN_KEY };
  }
  const folder = dataFolderOf(env);
  if (!existsSync(folder.table)) {
    throw new Error(`There is no data in ${folder.root}. Start the stack first, or pass --url.`);
  }
  const apiKey = adminKeyOf(env, folder);
  try {
    const database = await openEmbedded(folder.table);
    const ports = tableOnlyPorts(openTable(database.client, EMBEDDED_TABLE));
    const api = createApi(ports, { adminKey: apiKey });
    const direct: typeof fetch = async (input, init) => api.fetch(new Request(input, init));
    return { baseUrl: "http://127.0.0.1", apiKey, fetch: direct, close: database.close };
  } catch (error) {
    if (!(error instanceof DatabaseLocked)) throw error;
    return { ...remote, baseUrl: readFileSync(folder.url, "utf8"), apiKey };
  }
}
