import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The commands of a checkout. They are read in a process of their own, which the command owns. */
export function describeCommands(checkout: string) {
  const script = fileURLToPath(new URL("print-commands.ts", import.meta.url));
  return execFileSync(process.execPath, ["--import", "tsx", script, checkout], {
    encoding: "utf8",
  });
}
