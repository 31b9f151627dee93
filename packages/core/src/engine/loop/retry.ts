import { setTimeout as sleep } from "node:timers/promises";
import { withinSignals } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import { checkModel } from "../check-definition.ts";
import type { RequestSetup } from "../history/history.ts";
import type { EntryOf } from "../journal/entry.ts";
import { backoffMs, type RetryPolicy } from "../model/backoff.ts";
import type { Model } from "../model/model.ts";
import { ModelError, type ModelFault } from "../model/model-error.ts";
import { callModel } from "./call-model.ts";
import { Suspension } from "./execution.ts";
import { requireTime, type Thread } from "./thread.ts";

const DEFAULT_RETRY: RetryPolicy = { attempts: 4, baseDelayMs: 500, maxDelayMs: 60_000 };
/** A call is not begun with less time than this left in the worker. */
export const CALL_TIME_MS = 120_000;
const MAX_SHRINKS = 3;

/**
 * Gets and records the agent's next reply. It tries the agent's model, then its fallback, and then
 * parks the run if either was only busy. This is the only layer that retries.
 */
export async function callWithFallback(
  thread: Thread,
  setup: RequestSetup,
): Promise<EntryOf<"reply">> {
  const { run } = thread;
  const [first, fallback] = modelsOf(thread);
  let failure = fallback && run.down.get(idOf(first));
  if (!failure) {
    try {
      // A moment's overload should not move a run to another model, so that is retried here first.
      const retriesBusy =
        !thread.parking || (fallback !== undefined && !thread.parking.wasParked());
      return await withRetries(thread, first, setup, retriesBusy);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      failure = error;
    }
    if (!fallback || !["transient", "unavailable"].includes(failure.fault))
      throw giveUp(thread, [failure]);
    run.down.set(idOf(first), failure);
    run.onError?.(failure);
  }
  try {
    return await withRetries(thread, fallback ?? first, setup, !thread.parking);
  } catch (error) {
    if (error instanceof ModelError) throw giveUp(thread, [error, failure]);
    // The fallback cannot do this run's work, but the first model may soon.
    const isUnfit = error instanceof RunError && error.type === "unsupported";
    throw (isUnfit && failure.busy && park(thread, failure.retryAfterMs ?? 0)) || error;
  }
}

function modelsOf({ agent, run }: Thread): [first: string | Model, fallback?: string | Model] {
  const { model = run.model, fallbackModel = run.fallbackModel } = agent.definition;
  if (!model) {
    throw new RunError("unsupported", `Set a model on the agent "${agent.name}" or on the runner.`);
  }
  // `offline` is no language model, so it never stands in for one.
  return fallbackModel && idOf(fallbackModel) !== "offline" ? [model, fallbackModel] : [model];
}

async function withRetries(
  thread: Thread,
  choice: string | Model,
  setup: RequestSetup,
  retriesBusy: boolean,
): Promise<EntryOf<"reply">> {
  const { run, agent, signal } = thread;
  const model = checkModel(typeof choice === "string" ? await run.models(choice) : choice);
  if (setup.webSearch && !model.searches) {
    throw new RunError(
      "unsupported",
      `The agent "${agent.name}" needs hosted web search, and ${model.id} has none. ` +
        "Run it on an Anthropic or OpenAI model.",
    );
  }
  const policy = { ...DEFAULT_RETRY, ...run.retry };
  let failures = 0;
  let shrinks = 0;
  for (;;) {
    requireTime(thread, CALL_TIME_MS);
    try {
      return await callModel(thread, { model, setup, shrinks });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ModelError)) throw error;
      if (error.fault === "overflow" && shrinks++ < MAX_SHRINKS) continue;
      if (error.fault !== "transient" || (error.busy && !retriesBusy)) throw error;
      const delay = Math.max(error.retryAfterMs ?? 0, backoffMs(policy, failures));
      // Written so that a setting that is not a number ends the loop too.
      if (!(++failures < policy.attempts && delay <= policy.maxDelayMs)) {
        const tries = failures === 1 ? "1 try" : `${failures} tries`;
        throw new ModelError("transient", `${error.message} (gave up after ${tries})`, error);
      }
      await pause(thread, delay, error);
    }
  }
}

/** Sleeps before a retry. If the worker would not live that long, the run is parked instead. */
async function pause(thread: Thread, ms: number, cause: ModelError): Promise<void> {
  const { timeBudget } = thread.run;
  if (timeBudget && ms >= timeBudget.leftMs()) throw park(thread, ms) ?? cause;
  // A cancel or the worker's end cuts the sleep short, and the next try then stops for it.
  await withinSignals([thread.signal, timeBudget?.interrupt], ({ signal }) =>
    sleep(ms, undefined, { signal }).catch(() => {}),
  );
}

/** Gives the `Suspension` to throw, unless the run cannot be parked or has waited long enough. */
export function park({ run, parking }: Thread, retryAfterMs: number): Suspension | undefined {
  const until = parking?.nextTryAt(retryAfterMs);
  if (until === undefined) return undefined;
  run.parkedUntil = Math.max(run.parkedUntil ?? 0, until);
  return new Suspension("The run waits for a busy provider.");
}

const PLAIN_MESSAGES: Record<ModelFault, string> = {
  transient: "The model is busy or cannot be reached. Try again later.",
  unavailable: "The model is not available, because of a fault on our side. Try again later.",
  overflow: "The input is too long for the model. Send less.",
  rejected: "The model could not take this request.",
};

/** What to throw when no model has answered. The latest failure comes first. */
function giveUp(thread: Thread, failures: [ModelError, ...ModelError[]]): Error {
  const { onCause } = thread.run;
  const [cause] = failures;
  onCause?.(cause);
  const waits = failures.filter(({ busy }) => busy).map(({ retryAfterMs = 0 }) => retryAfterMs);
  const parked = waits.length > 0 ? park(thread, Math.min(...waits)) : undefined;
  const plain = cause.publicMessage ?? PLAIN_MESSAGES[cause.fault];
  return parked ?? new RunError("provider_error", onCause ? plain : cause.message, { cause });
}

function idOf(model: string | Model): string {
  return typeof model === "string" ? model : model.id;
}
