import { existsSync, readFileSync } from "node:fs";
import { messageOf } from "@faregate/core/shared/errors";
import { adminKeyOf, dataFolderOf, type Env } from "../local/settings.ts";
import { callerOf } from "../smoke/caller.ts";
import { type Check, checkStage } from "../smoke/checks.ts";
import { stageUrl } from "../stage-url.ts";
import { escapeControls } from "../terminal/escape.ts";

export interface SmokeOptions {
  agent?: string;
  origin?: string;
}

/** Uses a stage as a customer would, with one real run. Gives 1 if a check fails. */
export async function smoke(
  env: Env,
  address: string | undefined,
  options: SmokeOptions,
): Promise<number> {
  const given = address ?? env.FAREGATE_URL ?? localUrlOf(env);
  if (!given) throw new Error("Give the stage's URL, or start the local stack first.");
  const { url, isLocal } = stageUrl(given);
  const adminKey = adminKeyFor(env, url);
  const { agent, origin } = options;

  const check: Check = async (name, work) => {
    try {
      const result = await work();
      console.log(`ok    ${name}`);
      return result;
    } catch (error) {
      console.log(`FAIL  ${name}\n      ${escapeControls(messageOf(error))}`);
      throw error;
    }
  };
  return checkStage({ url, call: callerOf(url), adminKey, isLocal, agent, origin }, check).then(
    () => 0,
    () => 1,
  );
}

/** The local admin key is sent only to the local stack that uses the same data folder. */
function adminKeyFor(env: Env, url: string): string {
  if (env.FAREGATE_ADMIN_KEY) return env.FAREGATE_ADMIN_KEY;
  const isOwn = localUrlOf(env) === url.replace("//localhost:", "//127.0.0.1:");
  if (isOwn) return adminKeyOf(env, dataFolderOf(env));
  throw new Error("Set FAREGATE_ADMIN_KEY to that stage's admin key.");
}

function localUrlOf(env: Env): string | undefined {
  const { url } = dataFolderOf(env);
  return existsSync(url) ? readFileSync(url, "utf8") : undefined;
}
