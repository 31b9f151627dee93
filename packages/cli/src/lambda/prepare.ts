import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { configWarnings } from "@faregate/core/domain/config-warnings";
import { messageOf } from "@faregate/core/shared/errors";
import type { BundleJob, BundleReport } from "@faregate/functions/bundle-job";
import { FUNCTIONS, type FunctionName } from "@faregate/functions/secret-names";
import type { BuildFailure } from "esbuild";
import { loadConfig } from "../config/load-config.ts";
import { bedrockModelsOf } from "./bedrock-models.ts";
import { bundle, survey } from "./bundle.ts";
import { describe, inspect } from "./inspect.ts";
import { type Loaded, type Summary, trialLoad } from "./trial-load.ts";

/** Lambda's limit on a function's files, unzipped. */
const MAX_BYTES = 250 * 2 ** 20;

/**
 * Builds the three functions into `job.out`, and reports whatever would keep them from working on
 * Lambda. `faregate check` and the deploy both call it. `local` has the names that `.env` sets.
 */
export async function prepareFunctions(job: BundleJob, local: string[]): Promise<BundleReport> {
  const report: BundleReport = { faults: [], warnings: [], bedrockModels: [], bundles: {} };
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "faregate-bundles-")));
  try {
    const configFile = resolve(job.root, job.config);
    if (!existsSync(configFile)) throw new Error(`There is no config file at ${configFile}.`);
    linkExternals(job, scratch);
    await buildAndLoad(job, local, scratch, report);
    if (report.faults.length === 0) {
      const config = await loadConfig(configFile);
      report.warnings.push(...configWarnings(config, job.defaultModel));
      report.bedrockModels = bedrockModelsOf(config, job.defaultModel, join(scratch, "Worker"));
      moveOut(scratch, job.out);
    }
  } catch (error) {
    report.faults.push(...((error as BuildFailure).errors?.map(describe) ?? [messageOf(error)]));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return {
    ...report,
    faults: [...new Set(report.faults)],
    warnings: [...new Set(report.warnings)],
  };
}

async function buildAndLoad(
  job: BundleJob,
  local: string[],
  scratch: string,
  report: BundleReport,
): Promise<void> {
  const loads: [FunctionName, Promise<Loaded>][] = [];
  for (const name of FUNCTIONS) {
    const found = await survey(name, job);
    const { faults, warnings } = inspect(found, job, local);
    report.faults.push(...faults);
    report.warnings.push(...warnings);
    if (report.faults.length > 0) break;
    const { folder, bytes, files } = await bundle(name, job, found, join(scratch, name));
    if (bytes > MAX_BYTES) report.faults.push("The functions are over Lambda's limit of 250 MB.");
    report.bundles[name] = { bytes, files };
    loads.push([name, trialLoad(name, job, folder)]);
  }

  const failed = new Map<string, FunctionName[]>();
  const summaries: Summary[] = [];
  for (const [name, loading] of loads) {
    const loaded = await loading;
    if ("summary" in loaded) summaries.push(loaded.summary);
    else failed.set(loaded.fault, [...(failed.get(loaded.fault) ?? []), name]);
  }
  for (const [fault, names] of failed)
    report.faults.push(`${names.join(", ")} would not start on Lambda. ${fault}`);
  for (const part of differences(summaries)) {
    report.faults.push(
      `The API and the worker would disagree on ${part}. If it is made from a secret, which only ` +
        'the worker has, move that setting to the stack\'s "environment".',
    );
  }
}

function differences(summaries: Summary[]): string[] {
  const parts = new Set(summaries.flatMap(Object.keys));
  return [...parts].filter((part) => new Set(summaries.map((each) => each[part])).size > 1);
}

/** For the trial load, the project's own copy of a package stands in for the layer's. */
function linkExternals({ root, external }: BundleJob, scratch: string): void {
  const folders = createRequire(join(root, "package.json")).resolve.paths("any") ?? [];
  for (const name of external) {
    const found = folders.map((folder) => join(folder, name)).find(existsSync);
    const link = join(scratch, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    if (found) symlinkSync(found, link, "junction");
  }
}

/** Source maps are kept apart, so that they are not deployed. */
function moveOut(scratch: string, out: string): void {
  const isMap = (path: string): boolean => /(\.mjs|[\\/]chunks)\.map$/.test(path);
  for (const name of FUNCTIONS) {
    const [from, code, maps] = [
      join(scratch, name),
      join(out, name),
      join(out, "sourcemaps", name),
    ];
    for (const folder of [code, maps]) rmSync(folder, { recursive: true, force: true });
    cpSync(from, code, { recursive: true, filter: (path) => !isMap(path) });
    cpSync(from, maps, { recursive: true, filter: (path) => path === from || isMap(path) });
  }
}
