import { setTimeout as sleep } from "node:timers/promises";
import type { Run } from "../../domain/run/run.ts";
import { markClosed } from "../../domain/run/transitions.ts";
import type { Ports } from "../../ports/ports.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { endIfExpired } from "./close-run.ts";

export async function getRun(ports: Ports, accountId: string, id: string): Promise<Run> {
  const run = isId("run", id) ? await ports.runs.get(id) : undefined;
  if (run?.accountId !== accountId || run.erased) throw notFound("run", id);
  if (run.state.phase === "closing" && run.sessionId) {
    // A caller who has seen the session idle must not then see its run still running.
    const session = await ports.sessions.get(run.sessionId);
    if (session?.busy?.runId !== id) return markClosed(ports.now())(run) ?? run;
  }
  return endIfExpired(ports, run);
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
