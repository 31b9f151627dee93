import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import {
  DatabaseLocked,
  openEmbedded,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { defaultModelId, readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { outbox } from "@faregate/core/adapters/secondary/outbox/outbox";
import { configWarnings } from "@faregate/core/domain/config-warnings";
import { loadConfig } from "../config/load-config.ts";
import { describeLoadError } from "../dev/load-error.ts";
import { connectToSupervisor } from "../dev/supervisor-link.ts";
import { greeting } from "../local/greeting.ts";
import { adminKeyOf, createDataFolder, dataFolderOf, type Env, portOf } from "../local/settings.ts";
import { startStack } from "../local/stack.ts";
import { starterAccount } from "../local/starter-account.ts";
import { terminalLog as log } from "../local/terminal-log.ts";
import { stopSignal } from "../stop-signal.ts";

/** Serves until the process is told to stop. A second signal ends it at once. */
export async function start(env: Env, options: { config?: string }): Promise<number> {
  // V8 sizes its heap by the machine, and on a large one would take twice the memory that this needs.
  setFlagsFromString("--heap-growing-percent=50 --semi-space-growth-factor=1");
  const supervisor = connectToSupervisor();
  const config = await loadConfig(options.config).catch((error: unknown) => {
    throw new Error(describeLoadError(error), { cause: error });
  });
  const warnings = configWarnings(config, defaultModelId(readModelSettings(env)));
  const wantedPort = portOf(env);
  const folder = dataFolderOf(env);

  // All that an edit can break is checked by now, so `faregate dev` may stop the server before this.
  const previous = await supervisor?.takeOver(folder.root);
  const port = wantedPort || Number(previous ? new URL(previous.url).port : 0);
  createDataFolder(folder);
  const database = await openData(folder.table, previous ? LOCK_TRIES : 1);
  const adminKey = adminKeyOf(env, folder);
  const table = database.table;
  const mailer = outbox(folder.outbox, console.log);
  const stack = await startStack({ config, table, env, port, adminKey, log, mailer }).catch(
    (error) => {
      if (error.code !== "EADDRINUSE") throw error;
      throw new Error(`Port ${port} is in use. Stop what is using it, or set PORT to another.`);
    },
  );
  writeFileSync(folder.url, stack.url);

  const stopped = stopSignal();
  const adminSource = env.FAREGATE_ADMIN_KEY ? "from FAREGATE_ADMIN_KEY" : `in ${folder.adminKey}`;
  const starter = await starterAccount(stack.ports, adminKey);
  for (const warning of warnings)
    if (!previous?.warnings.includes(warning)) console.error(`Warning: ${warning}`);
  if (previous?.url !== stack.url || previous.apiKey !== starter.secret)
    console.log(greeting(stack, starter, adminSource));
  else {
    const names = config.agents.map(({ name }) => name).join(", ");
    console.log(`Reloaded. Model: ${stack.ports.defaultModel}. Agents: ${names}.`);
  }
  const released = supervisor?.serving({ url: stack.url, apiKey: starter.secret, warnings });
  await (released ? Promise.race([stopped, released]) : stopped);
  await stack.stop();
  await database.close();
  return 0;
}

/** Between two servers, another command may find the data free and open it for a moment. */
const LOCK_TRIES = 50;

async function openData(path: string, tries: number): ReturnType<typeof openEmbedded> {
  try {
    return await openEmbedded(path);
  } catch (error) {
    if (!(error instanceof DatabaseLocked) || tries === 1) throw error;
    await sleep(100);
    return openData(path, tries - 1);
  }
}
