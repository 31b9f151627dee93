import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stageOf } from "@faregate/functions/stack-options";
import { ROOT } from "../bench.ts";

/** The sizes in `infra/`, read from its text: running it would take SST's whole platform. */
export const DEPLOYED = {
  apiMb: numberIn("api.ts", /memory: "(\d+) MB"/),
  workerMb: stageOf({}, "production").workerMemory,
  sweeperMb: numberIn("sweeper.ts", /memory: "(\d+) MB"/),
  batchSize: numberIn("worker.ts", /batch: \{ size: (\d+)/),
  sweepMinutes: numberIn("sweeper.ts", /rate\((\d+) minutes?\)/),
  alarms: sourceOf("alarms.ts").match(/^ +alarm\(/gm)?.length ?? 0,
};

function sourceOf(file: string): string {
  return readFileSync(join(ROOT, "infra", file), "utf8");
}

function numberIn(file: string, pattern: RegExp): number {
  const found = pattern.exec(sourceOf(file));
  if (!found) throw new Error(`infra/${file} no longer matches ${pattern}.`);
  return Number(found[1]);
}
