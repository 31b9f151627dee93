import { allowsAgent, TRIAL_ACCOUNT } from "../../billing/plans.ts";
import { pinnedAgent } from "../../catalog/usecase/find-agent.ts";
import { isStep } from "../../engine/entry.ts";
import { RunError } from "../../engine/errors.ts";
import { execute, type Stop } from "../../engine/execute.ts";
import type { Pace } from "../../engine/execution.ts";
import type { Journal } from "../../engine/journal.ts";
import { type Memory, volatileMemory } from "../../engine/memory.ts";
import { frameFields } from "../../log.ts";
import type { WorkerPorts } from "../../ports.ts";
import { Problem } from "../../problem.ts";
import { pastOf } from "../../sessions/usecase/load-timeline.ts";
import { budgetOf } from "../pricing.ts";
import { idsOf } from "../run.ts";
import { broadcast } from "./broadcast.ts";
import { keepLease } from "./keep-lease.ts";
import type { Tenure } from "./tenure.ts";

/** How long a worker lives. */
export interface Shift {
  endsAt?: number;
  /** Aborts when it is about to end. */
  ending?: AbortSignal;
}

/** Runs the engine on a claimed run, with its lease kept and its text broadcast. */
export async function runAgent(
  ports: WorkerPorts,
  tenure: Tenure,
  journal: Journal,
  shift: Shift,
): Promise<{ stop: Stop; agentVersion?: number }> {
  const { run } = tenure;
  const { config } = ports;
  const [agent, input, past] = await Promise.all([
    pinnedAgent(ports, run).catch(asRunError),
    ports.payloads.load(run.input),
    run.sessionId ? pastOf(ports, run.log) : undefined,
  ]);
  if (agent instanceof RunError) return { stop: { type: "failed", error: agent } };
  const report = (error: unknown): void =>
    ports.log.error("agent_fault", { ...idsOf(run), ...frameFields(error) });

  const lease = keepLease(ports, tenure);
  const live = broadcast(ports, tenure, journal);
  try {
    const { id: runId, accountId, plan, sessionId } = run;
    const metadata = { ...past?.metadata, ...run.metadata };
    const stop = await execute(agent, input, {
      context: { runId, accountId, plan, sessionId, metadata, state: past?.state ?? null },
      journal,
      history: past?.history,
      files: past?.files,
      models: ports.models,
      model: ports.defaultModel,
      fallbackModel: config.fallbackModel,
      retry: config.retry,
      budget: budgetOf(run, config.models),
      mcp: ports.mcp,
      // Visitors share the trial's account, and must not share notes.
      memory: (name) =>
        accountId === TRIAL_ACCOUNT
          ? volatileMemory()
          : breaking(journal, ports.memories(accountId, name)),
      allowsAgent: (name) => allowsAgent(run, name, config),
      decisions: run.decisions,
      signal: lease.signal,
      pace: paceOf(ports, journal, shift),
      onText: live.add,
      onError: report,
    });
    if (stop.type === "failed" && stop.error.type === "agent_error") report(stop.error.cause);
    return { stop, agentVersion: agent.version };
  } finally {
    await Promise.all([live.stop(), lease.stop()]);
  }
}

/** A fault of the table is ours, not the agent's: the run is taken up again, and the model is not told. */
function breaking(journal: Journal, memory: Memory): Memory {
  const fail = (error: unknown): never => {
    journal.break(error);
    throw error;
  };
  return {
    list: () => memory.list().catch(fail),
    set: (key, value) => memory.set(key, value).catch(fail),
    delete: (key) => memory.delete(key).catch(fail),
  };
}

/** A deploy may have removed the agent, or something that it uses. */
function asRunError(error: unknown): RunError {
  if (error instanceof Problem) return new RunError("unsupported", error.message);
  throw error;
}

function paceOf(ports: WorkerPorts, { entries }: Journal, { endsAt, ending }: Shift): Pace {
  const start = entries.length;
  const interrupt = ending ?? new AbortController().signal;
  return {
    interrupt,
    hasTime(ms): boolean {
      if (interrupt.aborted) return false;
      // A fresh worker always tries a step: the next one would have no more time for it.
      return (
        endsAt === undefined || endsAt - ports.now() >= ms || !entries.slice(start).some(isStep)
      );
    },
  };
}
