import { isDeepStrictEqual } from "node:util";
import { chargeRun } from "../../accounts/usecase/charge-run.ts";
import { callsOf, type Entry, newEntry, ofType } from "../../engine/entry.ts";
import type { Journal } from "../../engine/journal.ts";
import { sizeOf } from "../../engine/json.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import { handedTo, modelOf, spendOf, usageOf } from "../../engine/summary.ts";
import type { Ports } from "../../ports.ts";
import { finishTurn } from "../../sessions/usecase/take-turn.ts";
import { announce } from "../../webhooks/usecase/announce.ts";
import { type Ending, haltEnding } from "../outcome.ts";
import { chargeOf, providerCost } from "../pricing.ts";
import { type Halt, idsOf, type Outcome, type Run } from "../run.ts";
import { conclude, expire, publish } from "../transitions.ts";
import { changeRun, claimRun, type Tenure, takeJournal, unlessLeaseLost } from "./tenure.ts";
import { wake } from "./wake.ts";

/** Records the outcome and the charge, if the lease still holds, and closes the run. */
export async function endRun(
  ports: Ports,
  tenure: Tenure,
  ending: Ending,
  entries: Entry[],
): Promise<void> {
  const { run } = tenure;
  const {
    output,
    content,
    truncated = false,
    agentVersion = run.agentVersion,
    ...verdict
  } = ending;
  const { payload, store } = ports.payloads.pack(run.id, { output, content });
  await store();
  const spent = spendOf(entries);
  const due = chargeOf(run, ending, spent, ports.config.models);
  const outcome: Outcome = {
    ...verdict,
    answer: payload,
    truncated,
    agentVersion,
    lastAgent: handedTo(entries) ?? run.agent,
    model: modelOf(entries) ?? run.model,
    usage: usageOf(entries),
    ...(run.held > 0 ? { charged: due } : { charged: 0, covered: due }),
    cost: providerCost(spent, ports.config.costs),
    sessionState: ofType(entries, "state").at(-1)?.state,
    entries: entries.length,
    bytes: run.sessionId ? sizeOf(entries) : undefined,
    at: ports.now(),
  };
  const concluded = await changeRun(ports, tenure, conclude(tenure.worker, outcome));
  // Another worker has the run, and nothing refers to this one's answer.
  const { state } = concluded;
  if (!("outcome" in state) || !isDeepStrictEqual(state.outcome.answer, payload))
    await ports.payloads.discard(payload);
  await closeRun(ports, concluded);
}

/** Carries out a recorded outcome. Anyone may, at any time, and several at once. */
export async function closeRun(ports: Ports, run: Run): Promise<void> {
  if (run.state.phase !== "closing") return;
  const { id, accountId, agent, held } = run;
  const { charged, covered, cost, stopReason: reason, usage, at, status } = run.state.outcome;
  await chargeRun(ports, accountId, held, {
    type: "charge",
    id,
    amount: 0 - charged,
    reason,
    at,
    agent,
    usage,
    covered,
    cost,
  });
  if (run.sessionId) await finishTurn(ports, run, run.state.outcome);
  await announce(ports, run, `run.${status}`);
  const now = ports.now();
  // Metrics are made from this line, so a closer that came second does not write it.
  if ((await ports.runs.change(run, publish(now)))?.updatedAt !== now) return;
  if (run.webhookUrl) await wake(ports, run);
  ports.log.info("run_closed", {
    ...idsOf(run),
    status,
    stop_reason: reason,
    error_type: run.state.outcome.error?.type,
    credits: charged,
    input_tokens: usage.inputTokens,
    output_tokens: usage.outputTokens,
    duration_ms: at - run.createdAt,
  });
}

/** Ends a halted run here and now, unless a live worker has it. It needs no model and no agent. */
export async function endHalted(ports: Ports, run: Run): Promise<void> {
  if (!run.halt) return;
  const tenure = await claimRun(ports, run);
  if (tenure) await windUp(ports, tenure, run.halt).catch(unlessLeaseLost);
}

/** Ends a run that has waited too long for its caller. Readers do this too: the sweeper comes late. */
export async function endIfExpired(ports: Ports, run: Run): Promise<Run> {
  const expired = await ports.runs.change(run, expire(ports.now()));
  if (expired === run || !expired) return run;
  await endHalted(ports, expired);
  return (await ports.runs.get(run.id)) ?? expired;
}

export async function windUp(
  ports: Ports,
  tenure: Tenure,
  halt: Halt,
  open?: Journal,
): Promise<void> {
  // If even winding up keeps failing, the journal may be the cause. The refund must not wait on it.
  if (tenure.run.attempts > ports.config.runs.maxAttempts + 2) {
    return endRun(ports, tenure, haltEnding("too_many_attempts", []), []);
  }
  const journal = open ?? (await takeJournal(ports, tenure));
  if (!journal.entries.some(({ type }) => type === "input" || type === "client_item")) {
    const input = await ports.payloads.load(tenure.run.input);
    journal.note(
      newEntry(
        tenure.run.driven
          ? { type: "client_item", item: input }
          : { type: "input", text: wordsOf(input) },
      ),
    );
    // A client looks only at the last write to see whether the run has ended.
    if (tenure.run.driven) journal.note(newEntry({ type: "takeover", epoch: tenure.epoch }));
  }
  for (const result of missingResults(journal.entries)) journal.note(result);
  await journal.flush();
  await endRun(ports, tenure, haltEnding(halt, journal.entries), journal.entries);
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
