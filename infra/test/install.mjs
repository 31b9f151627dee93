// Installs what only the infra tests need, into `.sst`: SST's platform (over 300 MB), and the
// Node that Lambda runs. As a dependency, that Node would replace yours in every npm script.
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";

process.chdir(`${import.meta.dirname}/../..`);

const { version } = JSON.parse(readFileSync("node_modules/sst/package.json", "utf8"));
const hasPlatform =
  existsSync(".sst/platform/node_modules/@pulumi/aws") &&
  readFileSync(".sst/platform/version", "utf8").trim() === version;

if (!hasPlatform) {
  const registry = execSync("npm config get registry", { encoding: "utf8" }).trim();
  // With these, it needs npm's registry and nothing else: no AWS, no Pulumi binary, no Bun.
  const env = {
    ...process.env,
    SST_TELEMETRY_DISABLED: "1",
    SST_SKIP_DEPENDENCY_CHECK: "1",
    NO_BUN: "1",
    NPM_REGISTRY: registry.replace(/\/$/, ""),
    npm_config_ignore_scripts: "true",
  };
  execSync("npx sst install --stage ci", { env, stdio: "inherit" });
}

if (!existsSync(".sst/node24/node_modules/node/bin/node")) {
  mkdirSync(".sst/node24", { recursive: true });
  const flags = "--no-save --no-package-lock --ignore-scripts=false --loglevel=error";
  execSync(`npm install --prefix .sst/node24 ${flags} node@24`, { stdio: "inherit" });
}
