import { existsSync, readFileSync } from "node:fs";
import { messageOf } from "@faregate/core/engine/errors";
import { adminKeyOf, dataFolderOf, type Env } from "../local/settings.ts";
import { callerOf } from "../smoke/caller.ts";
import { type Check, checkStage } from "../smoke/checks.ts";

export interface SmokeOptions {
  agent?: string;
  origin?: string;
}

const LOOPBACK = ["127.0.0.1", "localhost", "[::1]"];

/** Uses a stage as a customer would, with one real run. Gives 1 if a check fails. */
export async function smoke(env: Env, address: string, options: SmokeOptions): Promise<number> {
  const parsed = URL.canParse(address) ? new URL(address) : undefined;
  const isLocal = parsed?.protocol === "http:" && LOOPBACK.includes(parsed.hostname);
  if (!parsed || !(isLocal || parsed.protocol === "https:")) {
    throw new Error("The URL must start with https://, since the admin key is sent to it.");
  }
  const url = parsed.origin + parsed.pathname.replace(/\/+$/, "");
  const adminKey = adminKeyFor(env, url);
  const { agent = "assistant", origin } = options;

  const check: Check = async (name, work) => {
    try {
      const result = await work();
      console.log(`ok    ${name}`);
      return result;
    } catch (error) {
      console.log(`FAIL  ${name}\n      ${messageOf(error)}`);
      throw error;
    }
  };
  return checkStage({ url, call: callerOf(url), adminKey, isLocal, agent, origin }, check).then(
    () => 0,
    () => 1,
  );
}

/** The data folder's key goes only to the stack that runs on that folder. */
function adminKeyFor(env: Env, url: string): string {
  if (env.FAREGATE_ADMIN_KEY) return env.FAREGATE_ADMIN_KEY;
  const folder = dataFolderOf(env);
  const localUrl = existsSync(folder.url) ? readFileSync(folder.url, "utf8") : undefined;
  if (localUrl === url.replace("//localhost:", "//127.0.0.1:")) return adminKeyOf(env, folder);
  throw new Error("Set FAREGATE_ADMIN_KEY to that stage's admin key.");
}
