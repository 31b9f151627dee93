import { setTimeout as sleep } from "node:timers/promises";
import type { Bench } from "../bench.ts";
import { printSection, printTable } from "../markdown.ts";
import type { Customer } from "../stacks/customer.ts";
import { startFaregate } from "../stacks/faregate.ts";
import { AT_ONCE } from "../stacks/load.ts";
import { percentile } from "../statistics.ts";
import { ANSWER, promptFor } from "../workload.ts";

const MODEL_MS = 6000;
/** Shares no factor with the timers that write and read live text, so runs meet them at all phases. */
const STAGGER_MS = 67;

export async function latency(bench: Bench): Promise<void> {
  printSection(
    "From the provider's token to the stream's client",
    `${AT_ONCE} streams at once on the local stack, with a model that takes ${MODEL_MS / 1000} s. Each token is the time at which it was sent.`,
  );
  const { customer, stop } = await startFaregate(bench);
  await delaysOfRun(customer, 0);
  const streams = Array.from({ length: AT_ONCE }, async (_, index) => {
    await sleep(index * STAGGER_MS);
    return delaysOfRun(customer, MODEL_MS + index * STAGGER_MS);
  });
  const delays = (await Promise.all(streams)).flat();
  await stop();
  printTable([
    {
      Tokens: delays.length,
      "p50, ms": percentile(delays, 50),
      "p95, ms": percentile(delays, 95),
      "Most, ms": percentile(delays, 100),
    },
  ]);
}

async function delaysOfRun(customer: Customer, modelMs: number): Promise<number[]> {
  const id = await customer.start(promptFor({ modelMs, stamped: true }));
  const delays: number[] = [];
  for await (const text of customer.textOf(id)) {
    for (const sentAt of text.match(/\d+/g) ?? []) delays.push(Date.now() - Number(sentAt));
  }
  if (delays.length !== ANSWER.split(" ").length) throw new Error("A stream lost tokens.");
  return delays;
}
