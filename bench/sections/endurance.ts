// Memory over many runs, and what the stored runs then cost. One section, since both need the runs.
import { dataFolderOf } from "@faregate/cli/local/settings";
import type { Bench } from "../bench.ts";
import { costColumns } from "../counting/columns.ts";
import type { Cost } from "../counting/metered.ts";
import { startProbe } from "../counting/probe.ts";
import { printSection, printTable } from "../markdown.ts";
import { usageOf } from "../processes/usage.ts";
import { type FaregateServer, startFaregate } from "../stacks/faregate.ts";
import { AT_ONCE, load } from "../stacks/load.ts";
import { promptFor } from "../workload.ts";

const STEPS = 10;
const STEP_MS = 30_000;
const LIST = "/v1/runs?limit=20";

type Row = Record<string, string | number>;
type Action = "run" | "get" | "list" | "restart";

export async function endurance(bench: Bench): Promise<void> {
  const step = { runs: bench.scaled(1000), withinMs: STEP_MS };
  printSection(
    "Memory over many runs",
    `One process, ${AT_ONCE} runs at a time, in steps of ${step.runs} runs or ${STEP_MS / 1000} s. Anonymous memory leaves out mapped files, such as the database's.`,
  );
  const large = await startFaregate(bench, { profile: "endurance" });
  const memory: Row[] = [];
  let stored = 0;
  while (memory.length < STEPS) {
    const { runs, cpuMs, perSecond } = await load(large, step);
    const { rssMb, anonymousMb, peakMb } = usageOf(large.pid);
    stored += runs;
    memory.push({
      Runs: stored,
      "RSS, MB": rssMb,
      "Anonymous, MB": anonymousMb,
      "Peak RSS, MB": peakMb,
      "CPU ms a run": cpuMs,
      "Runs a second": perSecond,
    });
  }
  printTable(memory);

  printSection("Stored runs", "A restart's CPU is all that it takes until it listens.");
  const many = await measureStored(bench, large, stored);
  const small = await startFaregate(bench);
  const few = await measureStored(bench, small, (await load(small, step)).runs);
  printTable(few.flatMap((row, index) => [row, many[index] ?? {}]));
}

/** Stops the server. */
async function measureStored(bench: Bench, server: FaregateServer, runs: number): Promise<Row[]> {
  const cpuMs = await cpuOfActions(bench, server);
  const costs = await costsOfActions(bench, server);
  return (["run", "get", "list", "restart"] as const).map((action) => ({
    Action: action,
    Stored: runs,
    "CPU ms": cpuMs[action],
    ...costColumns(costs[action]),
    "Items read": costs[action].itemsRead,
  }));
}

async function cpuOfActions(bench: Bench, server: FaregateServer): Promise<Record<Action, number>> {
  const { customer, pid } = server;
  const run = (await load(server, { runs: bench.scaled(96), withinMs: 3000 })).cpuMs;
  const id = await customer.start(promptFor());
  await customer.answerOf(id, 25);
  async function cpuOfGet(path: string, repeats: number): Promise<number> {
    const before = usageOf(pid).cpuMs;
    for (let done = 0; done < repeats; done++) await customer.call(path);
    return (usageOf(pid).cpuMs - before) / repeats;
  }
  const get = await cpuOfGet(`/agent/${id}`, bench.scaled(400));
  const list = await cpuOfGet(LIST, bench.scaled(100));
  await server.stop();
  const again = await startFaregate(bench, { after: server });
  const restart = usageOf(again.pid).ownCpuMs;
  await again.stop();
  return { run, get, list, restart };
}

async function costsOfActions(
  bench: Bench,
  { folder, customer: { key } }: FaregateServer,
): Promise<Record<Action, Cost>> {
  const path = dataFolderOf({ FAREGATE_DATA_DIR: folder }).table;
  const probe = await startProbe(bench.providerUrl, { stored: { path, key } });
  await probe.run(promptFor());
  const { id, whole } = await probe.run(promptFor());
  const get = await probe.count(() => probe.customer.answerOf(id));
  const list = await probe.count(() => probe.customer.call(LIST));
  await probe.stop();
  return { run: whole, get, list, restart: probe.startUp };
}
