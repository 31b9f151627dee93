// npm runs this to pack, to install from a git URL, and after every install in the checkout. The
// checkout runs from its source, so that last case builds nothing.
import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { sep } from "node:path";

const { npm_command = "", INIT_CWD = "." } = process.env;
const isInCheckout = (realpathSync(INIT_CWD) + sep).startsWith(realpathSync(".") + sep);

if (["pack", "publish"].includes(npm_command) || !isInCheckout) {
  for (const args of [["scripts/install.mjs"], ["--import", "tsx", "scripts/build/package.ts"]]) {
    const { status } = spawnSync(process.execPath, args, { stdio: ["ignore", 2, 2] });
    if (status !== 0) process.exit(status ?? 1);
  }
}
