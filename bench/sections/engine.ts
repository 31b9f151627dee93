import type { Bench } from "../bench.ts";
import { type Engine, startEngine } from "../engines/start.ts";
import { figure, printSection, printTable, times } from "../markdown.ts";
import { median } from "../statistics.ts";

const ROUNDS = 9;

const OWN = { "Floor: a loop on `openai`": "engines/floor.ts", Faregate: "engines/faregate.ts" };
const PEERS = {
  "Vercel AI SDK": "peers/engines/vercel.ts",
  "OpenAI Agents": "peers/engines/openai-agents.ts",
  LangGraph: "peers/engines/langgraph.ts",
  Mastra: "peers/engines/mastra.ts",
};

export async function engine(bench: Bench): Promise<void> {
  // With fewer, the compiler is still at work, and a round's figure depends on where a collection falls.
  const warmUp = bench.scaled(600);
  const runs = bench.scaled(150);
  printSection(
    "Engine alone",
    `A process each, one run at a time. After ${warmUp} runs to warm up, the median of ${ROUNDS} interleaved rounds of ${runs}.`,
  );
  const contenders: { name: string; engine: Engine; cpuMs: number[] }[] = [];
  for (const [name, file] of Object.entries({ ...OWN, ...(bench.peers && PEERS) })) {
    const engine = await startEngine(bench, file, name === "Faregate" ? "engine" : undefined);
    await engine.cpuOf(warmUp);
    contenders.push({ name, engine, cpuMs: [] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const { engine, cpuMs } of contenders) cpuMs.push(await engine.cpuOf(runs));
  }
  await Promise.all(contenders.map(({ engine }) => engine.stop()));

  const floor = median(contenders[0]?.cpuMs ?? []);
  printTable(
    contenders.map(({ name, cpuMs }) => ({
      Engine: name,
      "CPU ms a run": median(cpuMs),
      Range: `${figure(Math.min(...cpuMs))} to ${figure(Math.max(...cpuMs))}`,
      "Over the floor": times(median(cpuMs) / floor),
    })),
  );
}
