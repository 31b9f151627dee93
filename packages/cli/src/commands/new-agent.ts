import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { CONFIG_FILE } from "../config/load-config.ts";
import { addAgent, isCheckout } from "../project/add-agent.ts";
import { PROJECT_CONFIG } from "../project/agent-template.ts";

export async function newAgent(name: string, { root }: { root: string }): Promise<void> {
  const { path, hasTest } = await addAgent(name, root);
  console.log(`Wrote ${path} and added it to the agent list.`);
  console.log("Visitors can try it with no key, unless trial.agents in the config leaves it out.");
  console.log(`\n  Edit   ${path}prompt.ts`);
  if (hasTest) console.log(`  Test   npm test -- ${path}`);
  if (isCheckout(root)) {
    console.log(`  Call   npm start, then POST /${name}`);
    return;
  }
  console.log(`  Call   npx faregate run ${name} "Your text", while npx faregate dev runs`);
  if (!hasTest) console.log("\nIt has no test, since Vitest is not here. faregate init adds it.");
  await connectList(join(root, CONFIG_FILE));
}

/** A config that is there already is the user's own code, and is not rewritten. */
async function connectList(configPath: string): Promise<void> {
  if (!existsSync(configPath)) return writeFile(configPath, PROJECT_CONFIG);
  if ((await readFile(configPath, "utf8")).includes("agents/list")) return;
  console.log(`\nFirst, make ${CONFIG_FILE} serve the list, as this does:\n\n${PROJECT_CONFIG}`);
}
