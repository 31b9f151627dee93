import type { Bench } from "../bench.ts";
import { startEngine } from "../engines/start.ts";
import { figure, printSection, printTable, times } from "../markdown.ts";
import { usageOf } from "../processes/usage.ts";
import { startFaregate } from "../stacks/faregate.ts";
import { startLangGraph } from "../stacks/langgraph.ts";
import { AT_ONCE, type Loaded, load, POLL_MS } from "../stacks/load.ts";
import { startMastra } from "../stacks/mastra.ts";
import type { Server } from "../stacks/server.ts";
import { median, sum } from "../statistics.ts";

const ROUNDS = 3;
const ROUND_MS = 6000;

type Starters = Record<string, (bench: Bench) => Promise<Server>>;

const OWN: Starters = {
  "Faregate, on disk": (bench) => startFaregate(bench, { profile: "stack" }),
};
const PEERS: Starters = {
  "LangGraph's development server, in memory": startLangGraph,
  "Mastra's durable agent, with crash recovery": (bench) => startMastra(bench, "--recovery"),
  "Mastra's durable agent, without (its default)": startMastra,
};

export async function stack(bench: Bench): Promise<void> {
  const round = { runs: bench.scaled(240), withinMs: ROUND_MS };
  printSection(
    "Whole stack",
    `${AT_ONCE} runs at a time, each polled every ${POLL_MS} ms. After a round to warm up, the median of ${ROUNDS} interleaved rounds of ${round.runs} runs or ${ROUND_MS / 1000} s. CPU and memory are those of the whole process tree.`,
  );
  const floor = await startEngine(bench, "engines/floor.ts");
  await floor.cpuOf(bench.scaled(200));
  const contenders: { name: string; server: Server; rounds: Loaded[] }[] = [];
  for (const [name, start] of Object.entries({ ...OWN, ...(bench.peers && PEERS) })) {
    const server = await start(bench);
    await load(server, round);
    contenders.push({ name, server, rounds: [] });
  }
  const floorMs: number[] = [];
  for (let done = 0; done < ROUNDS; done++) {
    floorMs.push(await floor.cpuOf(bench.scaled(90)));
    for (const { server, rounds } of contenders) rounds.push(await load(server, round));
  }

  printTable(
    contenders.map(({ name, server, rounds }) => {
      const cpuMs = median(rounds.map(({ cpuMs }) => cpuMs));
      return {
        Stack: name,
        Runs: sum(rounds.map(({ runs }) => runs)),
        "CPU ms a run": cpuMs,
        "Over the floor": times(cpuMs / median(floorMs)),
        "Runs a second": median(rounds.map(({ perSecond }) => perSecond)),
        "Peak RSS, MB": usageOf(server.pid).peakMb,
      };
    }),
  );
  console.log(`\nThe floor, one run at a time in the same rounds: ${figure(median(floorMs))} ms.`);
  await Promise.all([floor.stop(), ...contenders.map(({ server }) => server.stop())]);
}
