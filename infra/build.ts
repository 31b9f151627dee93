import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type BundleJob, type BundleReport, knownValues } from "@faregate/functions/bundle-job";
import type { Stage } from "@faregate/functions/stack-options";
import { refusal } from "./refusal.ts";
import type { Secrets } from "./secret-checks.ts";

/** Builds and loads the functions as `faregate check` does, with the stage's own secrets. */
export async function buildFunctions(
  stage: Stage,
  { values, defaultModel }: Secrets,
): Promise<BundleReport & { folder: string }> {
  const job: BundleJob = {
    root: realpathSync($cli.paths.root),
    out: buildFolder(),
    stage: $app.stage,
    config: stage.config,
    defaultModel,
    secrets: values,
    workerSecrets: stage.workerSecrets,
    environment: knownValues(stage.environment),
    files: stage.files,
    external: stage.external,
  };
  const file = join(job.out, "report.json");
  rmSync(file, { force: true });
  const main = isCheckout() ? "packages/cli/src/lambda/deploy-main.ts" : "dist/deploy-main.js";
  await runScript(main, JSON.stringify(job));
  if (!existsSync(file)) throw refusal("Its functions were not built. The lines above say why.");
  const report: BundleReport = JSON.parse(readFileSync(file, "utf8"));
  if (report.faults.length > 0) throw refusal(report.faults.join("\n"));
  return { ...report, folder: job.out };
}

/** One for each stage, since SST writes the stage's secrets into a function's folder. */
export function buildFolder(): string {
  return join($cli.paths.work, "faregate", $app.stage);
}

/** Found from the project, because SST has moved this code into a bundle of its own. */
export function packageRoot(): string {
  const project = createRequire(join($cli.paths.root, "package.json"));
  return dirname(project.resolve("faregate/package.json"));
}

/** A checkout runs from its sources, and may have no `dist` or a stale one. */
export function isCheckout(): boolean {
  return existsSync(join(packageRoot(), "scripts/build"));
}

/** Runs one of the package's files in the project's folder, and says whether it succeeded. */
export async function runScript(file: string, input = ""): Promise<boolean> {
  const root = packageRoot();
  const tsx = (): string => createRequire(join(root, "package.json")).resolve("tsx");
  const loader = file.endsWith(".ts") ? ["--import", pathToFileURL(tsx()).href] : [];
  const child = spawn(process.execPath, [...loader, join(root, file)], {
    cwd: $cli.paths.root,
    stdio: ["pipe", "inherit", "inherit"],
  });
  child.stdin.on("error", () => {}).end(input);
  const [code] = await once(child, "exit");
  return code === 0;
}
