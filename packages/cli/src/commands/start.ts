import { writeFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { openEmbedded } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";

import { loadConfig } from "../config/load-config.ts";
import { adminKeyOf, createDataFolder, dataFolderOf, type Env, portOf } from "../local/settings.ts";
import { type Stack, startStack } from "../local/stack.ts";
import { type Starter, starterAccount } from "../local/starter-account.ts";
import { terminalLog as log } from "../local/terminal-log.ts";
import { stopSignal } from "../stop-signal.ts";

/** Serves until the process is told to stop. A second signal ends it at once. */
export async function start(env: Env, options: { config?: string }): Promise<number> {
  // V8 sizes its heap by the machine, and on a large one would take twice the memory that this needs.
  setFlagsFromString("--heap-growing-percent=50 --semi-space-growth-factor=1");
  const config = await loadConfig(options.config);
  const port = portOf(env);
  const folder = dataFolderOf(env);
  createDataFolder(folder);
  const database = await openEmbedded(folder.table);
  const adminKey = adminKeyOf(env, folder);
  const table = database.table;
  const stack = await startStack({ config, table, env, port, adminKey, log }).catch((error) => {
    if (error.code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${port} is in use. Stop what is using it, or set PORT to another.`);
  });
  writeFileSync(folder.url, stack.url);

  const stopped = stopSignal();
  const adminSource = env.FAREGATE_ADMIN_KEY ? "from FAREGATE_ADMIN_KEY" : `in ${folder.adminKey}`;
  console.log(greeting(stack, await starterAccount(stack.ports, adminKey), adminSource));
  await stopped;
  await stack.stop();
  await database.close();
  return 0;
}

function greeting(
  { url, ports }: Stack,
  { secret, credits }: Starter,
  adminSource: string,
): string {
  const { agents } = ports.config;
  const model =
    ports.defaultModel === "offline"
      ? "offline (not a language model: put ANTHROPIC_API_KEY or OPENAI_API_KEY in .env)"
      : ports.defaultModel;
  const lines = [
    `\nFaregate is listening on ${url}\n`,
    // The key goes in the URL's fragment, which a browser sends to no server.
    `  Console    ${url}/${secret ? `#/sign-in?key=${secret}` : ""}`,
    `  Model      ${model}`,
    `  Agents     ${agents.map(({ name }) => name).join(", ")}`,
    `  API key    ${secret ?? "revoked"} (${credits} credits)`,
    `  Admin key  ${adminSource}\n`,
  ];
  const agent = agents.find(({ name }) => name === "intake") ?? agents[0];
  if (!agent || !secret) return lines.join("\n");
  const body = JSON.stringify(
    agent.name === "intake" ? INQUIRY : (agent.definition.example ?? INQUIRY),
  );
  const auth = `-H 'Authorization: Bearer ${secret}'`;
  return [
    ...lines,
    "Start a run and wait for it:\n",
    `curl -s '${url}/${agent.name}?wait=25' ${auth} -H 'Content-Type: application/json' -d '${body.replaceAll("'", "'\\''")}'\n`,
    `Without ?wait, the answer is a pending run. Poll it at ${url}/agent/<id>.\n`,
  ].join("\n");
}

const INQUIRY = {
  prompt: "We are 40 people and need a new booking site by March. Budget: $30,000.",
};
