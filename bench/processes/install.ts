// Installs what only the benchmark needs. As dependencies, these would burden every checkout.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { PEERS, ROOT } from "../bench.ts";

/** The Node that Lambda runs, which is new enough for every peer. The infra tests share it. */
export function installNode(): string {
  const folder = join(ROOT, ".sst/node24");
  const node = join(folder, "node_modules/node/bin/node");
  if (!existsSync(node)) {
    mkdirSync(folder, { recursive: true });
    const flags = ["--no-save", "--no-package-lock", "--ignore-scripts=false"];
    npm(["install", ...flags, "node@24"], folder, process.execPath);
  }
  return node;
}

export function installPeers(node: string): void {
  const lock = readFileSync(join(PEERS, "package-lock.json"), "utf8");
  const installed = join(PEERS, "node_modules/.installed-lock");
  if (existsSync(installed) && readFileSync(installed, "utf8") === lock) return;
  npm(["ci", "--ignore-scripts"], PEERS, node);
  writeFileSync(installed, lock);
}

function npm(args: string[], folder: string, node: string): void {
  execFileSync(
    "npm",
    [...args, "--prefix", folder, "--no-audit", "--no-fund", "--loglevel=error"],
    {
      env: { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH },
      // Standard output is the report.
      stdio: ["ignore", 2, 2],
    },
  );
}
