// The `faregate` command in the checkout. Transpiling the source would take seconds at every start,
// so it runs a bundle, which is built again whenever a file in it has changed.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { freshCommand, isConsoleFresh, ROOT } from "./build/freshness.mjs";

const { values, positionals } = parseArgs({
  options: { config: { type: "string" } },
  strict: false,
});
const config = resolve(typeof values.config === "string" ? values.config : "faregate.config.ts");

if (positionals[0] === "dev") {
  // It must outlive an agent that does not compile, so only the servers that it forks are bundled.
  (await import("tsx/esm/api")).register({ tsconfig: join(ROOT, "tsconfig.json") });
  await import("../packages/cli/src/main.ts");
} else {
  const [command] = await Promise.all([
    builtCommand(),
    positionals[0] === "start" && builtConsole(),
  ]);
  await import(pathToFileURL(command).href);
}

async function builtCommand() {
  // A file may change again while it is being built.
  for (let builds = 0; builds < 5; builds++) {
    const file = freshCommand(config);
    if (file) return file;
    if (!(await build("command.ts", config))) process.exit(2);
  }
  console.error("faregate: The source keeps changing while it is built. Try again.");
  process.exit(2);
}

async function builtConsole() {
  if (isConsoleFresh()) return;
  console.error("Building the console…");
  if (!(await build("console.ts"))) console.error("Starting without the console.");
}

async function build(script, ...args) {
  const command = ["--import", "tsx", join(ROOT, "scripts/build", script), ...args];
  const child = spawn(process.execPath, command, { cwd: ROOT, stdio: ["ignore", 2, 2] });
  // `dev` abandons a start when a newer edit comes, and the build must not outlive it.
  const abandon = () => {
    child.kill();
    setImmediate(() => process.exit(130));
  };
  process.on("SIGTERM", abandon).on("disconnect", abandon);
  const [code] = await once(child, "exit");
  process.off("SIGTERM", abandon).off("disconnect", abandon);
  return code === 0;
}
