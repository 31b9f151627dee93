import { setTimeout as sleep } from "node:timers/promises";
import { isId } from "../../ids.ts";
import type { Ports } from "../../ports.ts";
import { notFound } from "../../problem.ts";
import type { Run } from "../run.ts";

export async function getRun({ runs }: Ports, accountId: string, id: string): Promise<Run> {
  const run = isId("run", id) ? await runs.get(id) : undefined;
  if (run?.accountId !== accountId) throw notFound("run", id);
  return run;
}

/** Reads the run until it ends or needs approval, the time is up, or the caller has left. */
export async function awaitRun(
  ports: Ports,
  first: Run,
  ms: number,
  left?: AbortSignal,
): Promise<Run> {
  const until = performance.now() + ms;
  let run = first;
  for (let pause = 25; ; pause = Math.min(pause * 1.5, 500)) {
    const remaining = until - performance.now();
    const { phase } = run.state;
    if (phase === "closed" || phase === "waiting" || remaining <= 0 || left?.aborted) return run;
    await sleep(Math.min(pause, remaining));
    run = await getRun(ports, run.accountId, run.id);
  }
}
