import { RunError } from "../../shared/errors.ts";
import { checkModel } from "../check-definition.ts";
import type { RequestSetup } from "../history/history.ts";
import type { EntryOf } from "../journal/entry.ts";
import { backoffMs, type RetryPolicy } from "../model/backoff.ts";
import type { Model } from "../model/model.ts";
import { ModelError, type ModelFault } from "../model/model-error.ts";
import { callModel } from "./call-model.ts";
import { hasTimeFor, pause, waitForProvider } from "./provider-wait.ts";
import { requireTime, type Thread } from "./thread.ts";

const DEFAULT_RETRY: RetryPolicy = { attempts: 4, baseDelayMs: 500, maxDelayMs: 60_000 };
/** A call is not begun with less time than this left in the worker. */
export const CALL_TIME_MS = 120_000;
const MAX_SHRINKS = 3;

/**
 * Gets and records the agent's next reply. It tries the agent's model, then its fallback, and then
 * waits if either was only busy. This is the only layer that retries.
 */
export async function callWithFallback(
  thread: Thread,
  setup: RequestSetup,
): Promise<EntryOf<"reply">> {
  const { run } = thread;
  const [first, fallback] = modelsOf(thread);
  const slept: number[] = [];
  for (;;) {
    let failure: ModelError | RunError | undefined = run.down.get(idOf(first));
    if (!failure || !fallback) {
      // A moment's overload should not move a run to another model, so that is retried here first.
      const isFirstRound = slept.length === 0 && !run.parking?.wasParked();
      const result = await withRetries(
        thread,
        first,
        setup,
        fallback !== undefined && isFirstRound,
      );
      if (!(result instanceof Error)) return result;
      failure = result;
    }
    const failures = [failure];
    if (fallback && isDown(failure)) {
      if (!run.down.has(idOf(first))) run.onError?.(failure);
      run.down.set(idOf(first), failure);
      const result = await withRetries(thread, fallback, setup, false);
      if (!(result instanceof Error)) return result;
      failures.push(result);
      failure = result;
    }

    if (failure instanceof ModelError) run.onCause?.(failure);
    const waits = failures.flatMap((one) =>
      one instanceof ModelError && one.busy ? (one.retryAfterMs ?? 0) : [],
    );
    if (waits.length === 0 || !(await waitForProvider(thread, Math.min(...waits), slept)))
      throw failure instanceof ModelError ? providerError(thread, failure) : failure;
    run.down.delete(idOf(first));
  }
}

function isDown(failure: Error): failure is ModelError {
  return failure instanceof ModelError && ["transient", "unavailable"].includes(failure.fault);
}

function modelsOf({ agent, run }: Thread): [first: string | Model, fallback?: string | Model] {
  const { model = run.model, fallbackModel = run.fallbackModel } = agent.definition;
  if (!model) {
    throw new RunError("unsupported", `Set a model on the agent "${agent.name}" or on the runner.`);
  }
  // `offline` is no language model, so it never stands in for one.
  return fallbackModel && idOf(fallbackModel) !== "offline" ? [model, fallbackModel] : [model];
}

/** The reply, or why this model cannot give one: it failed, or it is unfit for the run. */
function withRetries(
  thread: Thread,
  choice: string | Model,
  setup: RequestSetup,
  retriesBusy: boolean,
): Promise<EntryOf<"reply"> | ModelError | RunError> {
  // A run that cannot be parked has only these retries.
  return retry(thread, choice, setup, retriesBusy || !thread.run.parking).catch(
    (error: unknown) => {
      if (
        error instanceof ModelError ||
        (error instanceof RunError && error.type === "unsupported")
      )
        return error;
      throw error;
    },
  );
}

async function retry(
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
      if (hasTimeFor(thread, delay)) await pause(thread, delay);
      else if (!(await waitForProvider(thread, delay, []))) throw error;
    }
  }
}

const PLAIN_MESSAGES: Record<ModelFault, string> = {
  transient: "The model is busy or cannot be reached. Try again later.",
  unavailable: "The model is not available, because of a fault on our side. Try again later.",
  overflow: "The input is too long for the model. Send less.",
  rejected: "The model could not take this request.",
};

/** A customer gets a plain message. The library's caller is the operator, and gets the cause. */
function providerError({ run }: Thread, cause: ModelError): RunError {
  const plain = cause.publicMessage ?? PLAIN_MESSAGES[cause.fault];
  return new RunError("provider_error", run.onCause ? plain : cause.message, { cause });
}

function idOf(model: string | Model): string {
  return typeof model === "string" ? model : model.id;
}
