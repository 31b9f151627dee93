import { isDeepStrictEqual } from "node:util";
import { haltEnding, type RunEnding } from "../../domain/run/outcome.ts";
import { chargeOf, providerCost } from "../../domain/run/pricing.ts";
import { type HaltReason, idsOf, type Outcome, type Run } from "../../domain/run/run.ts";
import { expire, markClosed, recordOutcome } from "../../domain/run/transitions.ts";
import { spendingOf } from "../../domain/spending/daily.ts";
import { type Entry, newEntry, ofType } from "../../engine/journal/entry.ts";
import type { Journal } from "../../engine/journal/journal.ts";
import {
  billedSpendOf,
  handedTo,
  modelOf,
  spendOf,
  usageOf,
} from "../../engine/journal/summary.ts";
import { callsOf } from "../../engine/model/model.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import type { Ports } from "../../ports/ports.ts";
import { sizeOf } from "../../shared/json.ts";
import { chargeRun, type DebitPorts } from "../accounts/debit-credits.ts";
import { finishTurn, type TurnPorts } from "../turns/take-turn.ts";
import {
  changeRun,
  claimRun,
  type Lease,
  type LeasePorts,
  takeJournal,
  unlessLeaseLost,
} from "./lease.ts";
import { type NotifyPorts, queueWebhook, wake } from "./notify.ts";
import { countSpending, countUnpaidStorage, type SpendingPorts } from "./spending.ts";

export type ClosePorts = Pick<Ports, "payloads"> &
  DebitPorts &
  TurnPorts &
  LeasePorts &
  NotifyPorts &
  SpendingPorts;

/** Records the outcome and the charge, if the lease still holds, and closes the run. */
export async function endRun(
  ports: ClosePorts,
  lease: Lease,
  ending: RunEnding,
  entries: Entry[],
): Promise<void> {
  const { run } = lease;
  const { output, content, truncated = false, agentVersion, ...result } = ending;
  const { payload, store } = ports.payloads.pack(run.id, { output, content });
  await store();
  const due = chargeOf(run, ending, billedSpendOf(entries), ports.config.models);
  const outcome: Outcome = {
    ...result,
    answer: payload,
    truncated,
    agentVersion: agentVersion ?? run.agentVersion,
    lastAgent: handedTo(entries) ?? run.agent,
    model: modelOf(entries) ?? run.model,
    usage: usageOf(entries),
    ...(run.held > 0 ? { charged: due } : { charged: 0, covered: due }),
    cost: providerCost(spendOf(entries), ports.config.costs),
    spending: spendingOf(ports.config, run, run.held > 0 ? due : 0, spendOf(entries)),
    sessionState: ofType(entries, "state").at(-1)?.state,
    entries: entries.length,
    bytes: run.sessionId || run.inputBytes ? sizeOf(entries) : undefined,
    at: ports.now(),
  };
  const recorded = await changeRun(ports, lease, recordOutcome(lease.worker, outcome));
  // Another worker has the run, and nothing refers to this one's answer.
  const { state } = recorded;
  if (!("outcome" in state) || !isDeepStrictEqual(state.outcome.answer, payload))
    await ports.payloads.discard(payload);
  await closeRun(ports, recorded);
}

/**
 * Carries out a recorded outcome: charges the run, frees its session, and publishes its status.
 * Every step is safe to repeat, so any process may call this, and several at once.
 */
export async function closeRun(ports: ClosePorts, run: Run): Promise<void> {
  if (run.state.phase !== "closing") return;
  const { outcome } = run.state;
  const { status, usage } = outcome;
  // Before the hold is dropped, so that a run always counts either as open or as spent.
  await countSpending(ports, run, outcome);
  await chargeRun(ports, run, outcome);
  if (run.sessionId) await finishTurn(ports, run, outcome);
  await queueWebhook(ports, run, `run.${status}`);
  const now = ports.now();
  // Metrics count the log line below, so only the process that closed the run goes on.
  if ((await ports.runs.compareAndSwap(run, markClosed(now)))?.updatedAt !== now) return;
  if (run.webhookUrl) await wake(ports, run);
  ports.log.info("run_closed", {
    ...idsOf(run),
    status,
    stop_reason: outcome.stopReason,
    error_type: outcome.error?.type,
    credits: outcome.charged,
    input_tokens: usage.inputTokens,
    output_tokens: usage.outputTokens,
    duration_ms: outcome.at - run.createdAt,
  });
  await countUnpaidStorage(ports, run, outcome);
}

/** Ends a halted run here and now, unless a live worker has it. It needs no model and no agent. */
export async function claimAndEndHalted(ports: ClosePorts, run: Run): Promise<void> {
  if (!run.halt) return;
  const lease = await claimRun(ports, run);
  if (lease) await endHaltedRun(ports, lease, run.halt).catch(unlessLeaseLost);
}

/** Ends a run that has waited too long for its caller. Readers do this too: the sweeper comes late. */
export async function endIfExpired(ports: ClosePorts, run: Run): Promise<Run> {
  const expired = await ports.runs.compareAndSwap(run, expire(ports.now()));
  if (expired === run || !expired) return run;
  await claimAndEndHalted(ports, expired);
  return (await ports.runs.get(run.id)) ?? expired;
}

export async function endHaltedRun(
  ports: ClosePorts,
  lease: Lease,
  halt: HaltReason,
  open?: Journal,
): Promise<void> {
  // If even ending the run keeps failing, the journal may be the cause. Refund without reading it.
  if (lease.run.attempts > ports.config.runs.maxAttempts + 2) {
    return endRun(ports, lease, haltEnding("too_many_attempts", []), []);
  }
  const journal = open ?? (await takeJournal(ports, lease));
  if (!journal.entries.some(({ type }) => type === "input" || type === "client_item")) {
    const input = await ports.payloads.load(lease.run.input);
    if (lease.run.driven) {
      journal.note(newEntry({ type: "client_item", item: input }));
      // A client looks only at the last write to see whether the run has ended.
      journal.note(newEntry({ type: "takeover", epoch: lease.epoch }));
    } else journal.note(newEntry({ type: "input", text: wordsOf(input) }));
  }
  for (const result of missingResults(journal.entries)) journal.note(result);
  await journal.flush();
  await endRun(ports, lease, haltEnding(halt, journal.entries), journal.entries);
}

function missingResults(entries: Entry[]): Entry[] {
  const done = new Set(ofType(entries, "tool_result").map(({ callId }) => callId));
  const result = "The run ended before this call gave a result.";
  return ofType(entries, "reply").flatMap(({ parts, scope, withheld }) =>
    callsOf(parts)
      .filter(({ id }) => !done.has(id))
      .map(({ id: callId, name }) => ({
        ...newEntry(
          { type: "tool_result", callId, name, result, isError: true, durationMs: 0 },
          scope,
        ),
        withheld,
      })),
  );
}
