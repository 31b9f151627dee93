import { setTimeout as sleep } from "node:timers/promises";
import type * as Wire from "@faregate/metadata";
import { type Caller, canSee } from "../../domain/account/restriction.ts";
import { type Run, runStatusOf } from "../../domain/run/run.ts";
import { markClosed } from "../../domain/run/transitions.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { fillPage, type Listing, type PageRequest } from "../../shared/pagination.ts";
import { type ListenerPorts, startListening } from "../accounts/listener-quota.ts";
import { type ClosePorts, endIfExpired } from "./close-run.ts";
import { ifAccepted } from "./confirm-run.ts";
import { type ShowRunPorts, showRun } from "./show-run.ts";

export type GetRunPorts = ClosePorts & ShowRunPorts & ListenerPorts;

export async function getRun(ports: GetRunPorts, accountId: string, id: string): Promise<Run> {
  const run = isId("run", id) ? await ports.runs.get(id) : undefined;
  if (run?.accountId !== accountId || run.erased) throw notFound("run", id);
  if (run.state.phase === "closing" && run.sessionId) {
    // A caller who has seen the session idle must not then see its run still running.
    const session = await ports.sessions.get(run.sessionId);
    if (session?.busy?.runId !== id) return markClosed(ports.now())(run) ?? run;
  }
  return endIfExpired(ports, run);
}

/** How long a caller waits for a run to end. */
export interface Wait {
  ms: number;
  /** Aborts when the caller has left. */
  signal?: AbortSignal;
  /** The caller chose to wait. Over the account's allowance of listeners, it is answered at once. */
  isListener?: boolean;
}

/** Reads the run until it ends or needs approval, the time is up, or the caller has left. */
export async function awaitRun(ports: GetRunPorts, run: Run, wait: Wait): Promise<Run> {
  if (!wait.isListener || wait.ms <= 0 || isAtRest(run)) return readUntilAtRest(ports, run, wait);
  const stopListening = await startListening(ports, run.accountId, wait.ms);
  return stopListening ? readUntilAtRest(ports, run, wait).finally(stopListening) : run;
}

function isAtRest({ state }: Run): boolean {
  return state.phase === "closed" || state.phase === "waiting";
}

async function readUntilAtRest(ports: GetRunPorts, first: Run, { ms, signal }: Wait): Promise<Run> {
  const until = performance.now() + ms;
  let run = first;
  for (let pause = 25; ; pause = Math.min(pause * 1.5, 500)) {
    const remaining = until - performance.now();
    if (isAtRest(run) || remaining <= 0 || signal?.aborted) return run;
    await sleep(Math.min(pause, remaining));
    run = await getRun(ports, run.accountId, run.id);
  }
}

export function listRuns(
  ports: GetRunPorts,
  caller: Caller,
  query: Wire.RunsQuery,
): Promise<Wire.List<Wire.Run>> {
  const { agent, status, session_id: sessionId } = query;
  const read = (page: PageRequest): Listing<Run> => ports.runs.list(caller.id, agent, page);
  return fillPage(query, read, async (listed) => {
    if (!canSee(caller, listed)) return undefined;
    if (sessionId !== undefined && listed.sessionId !== sessionId) return undefined;
    // A run that is about to be refused was never the caller's to see.
    const accepted = await ifAccepted(ports, listed);
    const run = accepted && (await endIfExpired(ports, accepted));
    if (!run || run.erased || (status !== undefined && runStatusOf(run) !== status))
      return undefined;
    return showRun(ports, run);
  });
}

export async function pollRun(ports: GetRunPorts, run: Run, wait: Wait): Promise<Wire.Run> {
  return showRun(ports, await awaitRun(ports, run, wait));
}
