import { UNITS } from "@faregate/functions/metrics";
import { type Bill, billForIdleMonth, billForRun } from "../aws/bills.ts";
import { DEPLOYED } from "../aws/deployed.ts";
import { ASSUMED, PRICES } from "../aws/prices.ts";
import { FOLLOWERS, MODEL_MS, slowRun } from "../aws/slow-run.ts";
import type { Bench } from "../bench.ts";
import { costColumns } from "../counting/columns.ts";
import { startProbe } from "../counting/probe.ts";
import { printSection, printTable } from "../markdown.ts";
import { sum } from "../statistics.ts";

const METRICS = Object.keys(UNITS).length;

const ASSUMPTIONS = `A calculation, and not a bill: what a real local run used, at US list prices with no free tier.

- The model takes ${MODEL_MS / 1000} s over four equal replies. Only the last streams text.
- The API has ${DEPLOYED.apiMb} MB, the worker ${DEPLOYED.workerMb} MB and the sweeper ${DEPLOYED.sweeperMb} MB, on arm64.
- Each run has a worker to itself. With a backlog, up to ${DEPLOYED.batchSize} share one, and its cost.
- Durations are this machine's, with ${ASSUMED.roundTripMs} ms added to each call of the table or the queue. Lambda's CPU is slower at these sizes.
- Assumed: ${ASSUMED.logBytesPerInvocation} bytes of logs an invocation, ${ASSUMED.sweepMs} ms a sweep, and ${ASSUMED.emptyReceivesPerMinute} empty receives a minute.
- A busy month adds the idle month, and up to ${dollars(METRICS * PRICES.metricMonth)} for ${METRICS} metrics.
- Left out: the model, cold starts, data transfer, backups, stored logs, the schedule, the console's hosting, and a domain.`;

export async function aws(bench: Bench): Promise<void> {
  printSection("The cost on AWS", ASSUMPTIONS);
  const runs = await Promise.all(
    Object.entries(FOLLOWERS).map(async ([name, follow]) => ({
      name,
      run: await slowRun(bench.providerUrl, follow),
    })),
  );
  printTable(
    runs.map(({ name, run }) => ({
      "One run": name,
      Requests: run.requests,
      "API, ms": run.apiMs,
      "Worker, ms": run.workerMs,
      ...costColumns(run.cost),
      "Bytes kept": run.cost.bytesKept,
    })),
  );
  const bills = Object.fromEntries(runs.map(({ name, run }) => [name, billForRun(run)]));
  printBills("A million runs", bills, 1e6);

  const idle = await startProbe(bench.providerUrl);
  printBills("An idle month", { Cost: billForIdleMonth(await idle.sweep()) }, 1);
  await idle.stop();
}

function printBills(title: string, bills: Record<string, Bill>, quantity: number): void {
  const row = (item: string, amount: (bill: Bill) => number): Record<string, string> => ({
    [title]: item,
    ...Object.fromEntries(
      Object.entries(bills).map(([name, bill]) => [name, dollars(amount(bill) * quantity)]),
    ),
  });
  const items = Object.keys(Object.values(bills)[0] ?? {});
  printTable([
    ...items.map((item) => row(item, (bill) => bill[item] ?? 0)),
    row("**Total**", (bill) => sum(Object.values(bill))),
  ]);
}

function dollars(amount: number): string {
  return `$${amount.toFixed(2)}`;
}
