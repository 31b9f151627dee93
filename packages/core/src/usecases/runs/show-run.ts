import type * as Wire from "@faregate/metadata";
import { waitingOf } from "../../domain/run/parking.ts";
import { type Run, runStatusOf } from "../../domain/run/run.ts";
import { latestDrafts } from "../../domain/run/stream.ts";
import { customerItemsOf, customerRun, deployedTrace, withTrace } from "../../domain/run/trace.ts";
import type { Entry } from "../../engine/journal/entry.ts";
import { noUsage, showUsage } from "../../engine/model/usage.ts";
import type { Ports } from "../../ports/ports.ts";

export type ShowRunPorts = Pick<Ports, "journals" | "payloads" | "liveText" | "config" | "now">;

/** The run as its customer sees it. */
export async function showRun(
  ports: ShowRunPorts,
  run: Run,
  knownInput?: unknown,
): Promise<Wire.Run> {
  const trace = run.trace ?? deployedTrace(ports.config, run.agent);
  return customerRun(await showWholeRun(ports, run, knownInput), trace);
}

/** The run with its model and the cause of its error, whatever its `trace`. For the operator. */
export async function showWholeRun(
  ports: ShowRunPorts,
  run: Run,
  knownInput?: unknown,
): Promise<Wire.Run> {
  const [input, progress] = await Promise.all([
    knownInput ?? ports.payloads.load(run.input),
    progressOf(ports, run),
  ]);
  return {
    type: "run",
    id: run.id,
    agent: run.agent,
    agent_version: run.agentVersion,
    last_agent: run.agent,
    session_id: run.sessionId,
    status: runStatusOf(run),
    stop_reason: null,
    title: run.title,
    input,
    output: null,
    content: "",
    truncated: false,
    error: null,
    required_action: null,
    waiting: waitingOf(run) ?? null,
    model: run.model,
    usage: showUsage(noUsage),
    credits: { held: run.held, charged: 0 },
    metadata: run.metadata,
    created_at: new Date(run.createdAt).toISOString(),
    updated_at: new Date(run.updatedAt).toISOString(),
    ...progress,
  };
}

async function progressOf(
  ports: ShowRunPorts,
  { id, state, epoch, driven }: Run,
): Promise<Partial<Wire.Run>> {
  if (state.phase === "closed") {
    const { outcome } = state;
    return {
      ...(await ports.payloads.load(outcome.answer)),
      agent_version: outcome.agentVersion,
      last_agent: outcome.lastAgent,
      stop_reason: outcome.stopReason,
      truncated: outcome.truncated,
      error: outcome.error,
      model: outcome.model,
      usage: showUsage(outcome.usage),
      credits: { held: 0, charged: outcome.charged },
    };
  }
  if (state.phase === "waiting") {
    const { content, usage, pending } = await ports.payloads.load(state.progress);
    const approvals = pending
      .filter(({ callId }) => state.callIds.includes(callId))
      .map(({ callId, ...call }) => ({ call_id: callId, ...call }));
    const expires_at = new Date(state.dueAt).toISOString();
    return { content, usage: showUsage(usage), required_action: { approvals, expires_at } };
  }
  if (epoch === 0 || driven) return {};
  const drafts = latestDrafts(await ports.liveText.read(id, ports.now()));
  return { content: drafts.map(({ text }) => text).join("\n\n") };
}

type JournalPorts = Pick<Ports, "journals" | "config">;

/** The run's journal from a position on, marked for `customerItemsOf`. */
export async function entriesOfRun(
  { journals, config }: JournalPorts,
  { agent, log }: Run,
  from?: number,
): Promise<Entry[]> {
  const trace = deployedTrace(config, agent);
  return (await journals.read(log, from)).map((entry) => withTrace(entry, trace));
}

/** The items that the run's customer sees. */
export async function itemsOfRun(ports: JournalPorts, run: Run): Promise<Wire.Item[]> {
  return (await entriesOfRun(ports, run)).flatMap((entry) => customerItemsOf(entry, run.id));
}
