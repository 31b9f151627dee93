import type { Bench } from "../bench.ts";
import { costColumns } from "../counting/columns.ts";
import { type Cost, totalOf } from "../counting/metered.ts";
import { type Probe, startProbe } from "../counting/probe.ts";
import { printSection, printTable } from "../markdown.ts";
import { usageOf } from "../processes/usage.ts";
import { type FaregateServer, startFaregate } from "../stacks/faregate.ts";
import { load } from "../stacks/load.ts";
import { checkAnswer, type Plan, promptFor, USUAL } from "../workload.ts";

const PLANS: Record<string, Partial<Plan>> = {
  [`3 tool calls, ${USUAL.characters} characters of input`]: {},
  "30 tool calls": { calls: 30 },
  "10 times the input": { characters: 10 * USUAL.characters },
};
const TURNS = [10, 100];
const SESSIONS = 4;
/** A turn's CPU is the mean of this many, up to and with it. */
const WINDOW = 5;
/** One reply a turn, so that only the length of the history changes. */
const TURN = promptFor({ calls: 0 });

export async function growth(bench: Bench): Promise<void> {
  printSection(
    "Growth",
    `For each run. CPU is that of the local stack, with its callers' polls. The calls are counted apart, with no polls. A turn has no tool call, and its CPU is the mean of the last ${WINDOW} in ${SESSIONS} sessions.`,
  );
  const server = await startFaregate(bench, { profile: "growth" });
  const probe = await startProbe(bench.providerUrl);
  await load(server, { runs: bench.scaled(240), withinMs: 6000 });
  await probe.run(promptFor());

  const rows: Record<string, string | number>[] = [];
  const add = (name: string, cpuMs: number, cost: Cost): number =>
    rows.push({ Run: name, "CPU ms": cpuMs, ...costColumns(cost), "Bytes kept": cost.bytesKept });
  for (const [name, plan] of Object.entries(PLANS)) {
    const prompt = promptFor(plan);
    const { cpuMs } = await load(server, { runs: bench.scaled(96), withinMs: 3000, prompt });
    add(name, cpuMs, (await probe.run(prompt)).whole);
  }
  const cpuMs = await cpuOfTurns(server);
  const costs = await costsOfTurns(probe);
  for (const turn of TURNS) {
    const cost = totalOf(costs.slice(turn - 1, turn));
    add(`Turn ${turn} of a session`, cpuMs.get(turn) ?? Number.NaN, cost);
  }
  await Promise.all([server.stop(), probe.stop()]);
  printTable(rows);
}

async function cpuOfTurns({ customer, pid }: FaregateServer): Promise<Map<number, number>> {
  const sessions = await Promise.all(Array.from({ length: SESSIONS }, customer.openSession));
  const takeTurn = async (session: string): Promise<void> =>
    checkAnswer(await customer.answerOf(await customer.start(TURN, session), 25));
  const spent = [usageOf(pid).cpuMs];
  while (spent.length <= Math.max(...TURNS)) {
    await Promise.all(sessions.map(takeTurn));
    spent.push(usageOf(pid).cpuMs);
  }
  const meanUpTo = (turn: number): number =>
    (Number(spent[turn]) - Number(spent[turn - WINDOW])) / WINDOW / SESSIONS;
  return new Map(TURNS.map((turn) => [turn, meanUpTo(turn)]));
}

async function costsOfTurns({ customer, run }: Probe): Promise<Cost[]> {
  const session = await customer.openSession();
  const costs: Cost[] = [];
  while (costs.length < Math.max(...TURNS)) costs.push((await run(TURN, session)).whole);
  return costs;
}
