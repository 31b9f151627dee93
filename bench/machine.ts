import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { arch, availableParallelism, cpus, loadavg, totalmem, type } from "node:os";
import { join } from "node:path";
import { type Bench, PEERS, ROOT } from "./bench.ts";
import { figure } from "./markdown.ts";

/** What a reader needs to compare these figures with their own. */
export function printMachine({ node, peers }: Bench): void {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  const { version } = manifestOf(ROOT);
  const openai = manifestOf(join(ROOT, "node_modules/openai")).version;
  const nodeVersion = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
  console.log(`# Benchmark, ${new Date().toISOString().slice(0, 10)}\n`);
  console.log(
    `- ${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, ${type()} ${arch()}`,
  );
  console.log(`- Load average at the start: ${figure(loadavg()[0] ?? 0)}`);
  console.log(`- Node ${nodeVersion}, Faregate ${version}, openai ${openai}`);
  if (!peers) return;
  const pinned = Object.entries(manifestOf(PEERS).dependencies);
  console.log(`- Peers: ${pinned.map((entry) => entry.join(" ")).join(", ")}`);
}

function manifestOf(folder: string): { version: string; dependencies: Record<string, string> } {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}
