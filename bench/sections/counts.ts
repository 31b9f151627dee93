import type { Bench } from "../bench.ts";
import { costColumns } from "../counting/columns.ts";
import { startProbe } from "../counting/probe.ts";
import { printSection, printTable } from "../markdown.ts";
import { promptFor } from "../workload.ts";

export async function counts(bench: Bench): Promise<void> {
  printSection(
    "Calls for one run",
    "Counted at the table and the queue. Units follow DynamoDB's rules, with index writes. A run that lasts over a quarter of a second also writes its live text.",
  );
  const { customer, run, count, stop } = await startProbe(bench.providerUrl);
  // The first loads the model's SDK, which takes long enough for that timer to fire.
  await run(promptFor());
  const { id, accept, work, whole } = await run(promptFor());
  const poll = await count(() => customer.answerOf(id));
  const turn = await run(promptFor(), await customer.openSession());
  await stop();

  const parts = {
    "Before the 202": accept,
    "The worker": work,
    "The whole run": { ...whole, inSequence: accept.inSequence + work.inSequence },
    "A poll": poll,
    "In a session: before the 202": turn.accept,
    "In a session: the worker": turn.work,
  };
  printTable(
    Object.entries(parts).map(([Part, cost]) => ({
      Part,
      "Round trips in sequence": cost.inSequence,
      ...costColumns(cost),
      "Write units for indexes": cost.indexUnits,
    })),
  );
  printTable(
    Object.entries({ API: accept, Worker: work }).flatMap(([who, { calls }]) =>
      calls.map(({ step, operation, target, cost }) => ({
        Call: `${who} ${step}: ${operation} ${target}`.trim(),
        Bytes: cost.bytesWritten ?? cost.bytesRead ?? "",
        Units: cost.writeUnits ?? cost.readUnits ?? "",
        "Index units": cost.indexUnits ?? "",
      })),
    ),
  );
}
