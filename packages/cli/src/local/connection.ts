import { existsSync, readFileSync } from "node:fs";
import { Faregate } from "@faregate/client";
import { stageUrl } from "../stage-url.ts";
import { adminKeyOf, dataFolderOf, type Env } from "./settings.ts";

export interface Target {
  url?: string;
}

export interface Need extends Target {
  as: "admin" | "customer";
  /** The work needs a worker, so the table alone will not do. */
  running?: boolean;
}

const KEY_SETTINGS = { admin: "FAREGATE_ADMIN_KEY", customer: "FAREGATE_API_KEY" };

export function remoteUrlOf(env: Env, { url }: Target): string | undefined {
  return url ?? env.FAREGATE_URL;
}

/** Works on the stack at `url`, or else the local one: over HTTP if it is running, in place if not. */
export async function withClient<Result>(
  env: Env,
  need: Need,
  work: (client: Faregate) => Promise<Result>,
): Promise<Result> {
  const setting = KEY_SETTINGS[need.as];
  const address = remoteUrlOf(env, need);
  if (address !== undefined) {
    const baseUrl = stageUrl(address).url;
    // The data folder's keys go only to the stack that runs on that folder.
    if (!env[setting]) throw new Error(`Set ${setting} to a key of the stack at ${baseUrl}.`);
    return work(new Faregate({ baseUrl, apiKey: env[setting] }));
  }

  const folder = dataFolderOf(env);
  if (!existsSync(folder.table)) {
    throw new Error(`There is no data in ${folder.root}. Start the stack first, or pass --url.`);
  }
  const { openInPlace } = await import("./in-place.ts");
  const { starterSecret } = await import("./starter-account.ts");
  const adminKey = adminKeyOf(env, folder);
  const apiKey = need.as === "admin" ? adminKey : (env[setting] ?? starterSecret(adminKey));
  // The lock, unlike the address that a killed stack leaves behind, proves that one is running.
  const stopped = await openInPlace(folder, adminKey, env);
  if (!stopped) return work(new Faregate({ baseUrl: readFileSync(folder.url, "utf8"), apiKey }));
  try {
    if (need.running) throw new Error("The local stack is not running. Start it, or pass --url.");
    return await work(new Faregate({ baseUrl: "http://127.0.0.1", apiKey, fetch: stopped.fetch }));
  } finally {
    await stopped.close();
  }
}
