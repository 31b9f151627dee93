import { allowsHandoff, memoryNameOf } from "../../domain/account/restriction.ts";
import { allowsAgent, TRIAL_ACCOUNT } from "../../domain/plan/plan.ts";
import { nextPauseMs } from "../../domain/run/parking.ts";
import { idsOf, type ProviderWait } from "../../domain/run/run.ts";
import { budgetOf, historyLimitOf } from "../../domain/spending/run-budget.ts";
import { isModelReply, isStep } from "../../engine/journal/entry.ts";
import type { Journal } from "../../engine/journal/journal.ts";
import { spendOf } from "../../engine/journal/summary.ts";
import { type ExecutionResult, execute } from "../../engine/loop/execute.ts";
import type { Parking, TimeBudget } from "../../engine/loop/execution.ts";
import { type Memory, volatileMemory } from "../../engine/tools/memory.ts";
import type { WorkerPorts } from "../../ports/ports.ts";
import { ApiError } from "../../shared/api-error.ts";
import { RunError } from "../../shared/errors.ts";
import { type CatalogPorts, pinnedAgent } from "../catalog/find-agent.ts";
import type { Lease } from "../runs/lease.ts";
import { loadTurnContext, type TimelinePorts } from "../turns/load-timeline.ts";
import { type HeartbeatPorts, keepLease } from "./keep-lease.ts";
import { type LiveTextPorts, startLiveText } from "./live-text.ts";
import { type FaultPorts, faultReporter } from "./report-fault.ts";

export type RunAgentPorts = Pick<
  WorkerPorts,
  "memories" | "payloads" | "models" | "modelProxy" | "mcp"
> &
  FaultPorts &
  CatalogPorts &
  TimelinePorts &
  HeartbeatPorts &
  LiveTextPorts;

const NO_USAGE =
  "This metered agent used no model that Faregate saw, so the run was free. " +
  "Pass flow.fetch to its SDK, or call flow.reportUsage.";

/** How long a worker lives. */
export interface Deadline {
  endsAt?: number;
  /** Aborts when it is about to end. */
  ending?: AbortSignal;
}

/** Runs the engine on a claimed run, while renewing its lease and storing its live text. */
export async function runAgent(
  ports: RunAgentPorts,
  lease: Lease,
  journal: Journal,
  deadline: Deadline,
): Promise<{ result: ExecutionResult; agentVersion?: number; providerWait?: ProviderWait }> {
  const { run } = lease;
  const { config } = ports;
  const [agent, input, past] = await Promise.all([
    pinnedAgent(ports, run).catch(asRunError),
    ports.payloads.load(run.input),
    run.sessionId ? loadTurnContext(ports, run.log) : undefined,
  ]);
  if (agent instanceof RunError) return { result: { type: "failed", error: agent } };
  const report = faultReporter(ports, run, () => ({
    data: [input, run.metadata, past?.metadata, past?.state, [...(past?.files ?? [])]],
    entries: [...(past?.history ?? []), ...journal.entries],
  }));
  const start = journal.entries.length;
  // A reply shows that the provider is back, so a later wait is counted from its own beginning.
  const providerWait = (): ProviderWait | undefined =>
    journal.entries.slice(start).some(isModelReply) ? undefined : run.providerWait;
  const parking: Parking = {
    wasParked: () => providerWait() !== undefined,
    now: () => ports.now(),
    nextPauseMs(retryAfterMs, slept): number | undefined {
      const { since = ports.now(), parks = 0 } = providerWait() ?? {};
      const sleptMs = slept.reduce((sum, ms) => sum + ms, 0);
      const waited = {
        waitedMs: Math.max(ports.now() - since, sleptMs),
        pauses: parks + slept.length,
      };
      return nextPauseMs(waited, retryAfterMs, config.retry);
    },
  };

  const heartbeat = keepLease(ports, lease);
  const live = startLiveText(ports, lease, journal);
  try {
    const { id: runId, accountId, plan, sessionId } = run;
    const metadata = { ...past?.metadata, ...run.metadata };
    const result = await execute(agent, input, {
      context: { runId, accountId, plan, sessionId, metadata, state: past?.state ?? null },
      journal,
      history: past?.history,
      files: past?.files,
      models: ports.models,
      proxy: ports.modelProxy,
      model: ports.defaultModel,
      fallbackModel: config.fallbackModel,
      retry: config.retry,
      budget: budgetOf(run, config),
      historyLimit: historyLimitOf(run, config),
      mcp: ports.mcp,
      // Visitors share the trial's account, and must not share notes.
      memory: (name) =>
        accountId === TRIAL_ACCOUNT
          ? volatileMemory()
          : abortingOnError(journal, ports.memories(accountId, memoryNameOf(run, name))),
      allowsAgent: (name) =>
        allowsAgent(run, name, config) && allowsHandoff(run.restriction, name, config),
      decisions: run.decisions,
      signal: heartbeat.signal,
      timeBudget: timeBudgetOf(ports, journal, deadline),
      onText: live.add,
      onError: report,
      onCause: report,
      onNonDeterminism: (model) =>
        ports.log.info("non_deterministic_request", { ...idsOf(run), model }),
      parking: config.retry.maxWaitMs > 0 ? parking : undefined,
    });
    if (run.metered && result.type === "completed" && spendOf(journal.entries).length === 0)
      ports.log.error("no_usage_reported", { ...idsOf(run), detail: NO_USAGE });
    return { result, agentVersion: agent.version, providerWait: providerWait() };
  } finally {
    await Promise.all([live.stop(), heartbeat.stop()]);
  }
}

/** A fault of the table is ours, not the agent's: the run is taken up again, and the model is not told. */
function abortingOnError(journal: Journal, memory: Memory): Memory {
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
  if (error instanceof ApiError) return new RunError("unsupported", error.message);
  throw error;
}

function timeBudgetOf(
  ports: RunAgentPorts,
  { entries }: Journal,
  { endsAt, ending }: Deadline,
): TimeBudget {
  const start = entries.length;
  const interrupt = ending ?? new AbortController().signal;
  return {
    interrupt,
    leftMs: () => (endsAt ?? Number.POSITIVE_INFINITY) - ports.now(),
    hasTime(ms): boolean {
      if (interrupt.aborted) return false;
      // A fresh worker always tries a step: the next one would have no more time for it.
      return (
        endsAt === undefined || endsAt - ports.now() >= ms || !entries.slice(start).some(isStep)
      );
    },
  };
}
