import { setTimeout as sleep } from "node:timers/promises";
import { RunError } from "../../shared/errors.ts";
import type { AnyAgent } from "../agent.ts";
import type { RequestSetup } from "../history/history.ts";
import type { EntryOf } from "../journal/entry.ts";
import type { Model } from "../model/model.ts";
import { ModelError } from "../model/model-error.ts";
import { callModel } from "./call-model.ts";
import type { RetryPolicy } from "./execution.ts";
import { requireTime, type Thread } from "./thread.ts";

const DEFAULT_RETRY: RetryPolicy = { attempts: 4, baseDelayMs: 500, maxDelayMs: 60_000 };
/** A call is not begun with less time than this left in the worker. */
const CALL_TIME_MS = 120_000;
const MAX_SHRINKS = 3;

/** Gets and records the agent's next reply. This is the only layer that retries. */
export async function callWithFallback(
  thread: Thread,
  agent: AnyAgent,
  setup: RequestSetup,
): Promise<EntryOf<"reply">> {
  const { run } = thread;
  const first = agent.definition.model ?? run.model;
  if (!first) {
    throw new RunError("unsupported", `Set a model on the agent "${agent.name}" or on the runner.`);
  }
  const fallback = agent.definition.fallbackModel ?? run.fallbackModel;
  // `offline` is no language model, so it never stands in for one.
  const canFallBack = fallback !== undefined && idOf(fallback) !== "offline";
  try {
    if (!canFallBack || !run.down.has(idOf(first))) {
      try {
        return await withRetries(thread, agent, first, setup);
      } catch (error) {
        if (!canFallBack || !isDown(error)) throw error;
        run.down.add(idOf(first));
        run.onError?.(error);
      }
    }
    return await withRetries(thread, agent, fallback, setup);
  } catch (cause) {
    throw cause instanceof ModelError
      ? new RunError("provider_error", cause.message, { cause })
      : cause;
  }
}

async function withRetries(
  thread: Thread,
  agent: AnyAgent,
  choice: string | Model,
  setup: RequestSetup,
): Promise<EntryOf<"reply">> {
  const { run, signal } = thread;
  const model = typeof choice === "string" ? await run.models(choice) : choice;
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
      return await callModel(thread, { agent, model, setup, shrinks });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ModelError)) throw error;
      if (error.fault === "overflow" && shrinks++ < MAX_SHRINKS) continue;
      if (error.fault !== "transient") throw error;
      const delay = Math.max(error.retryAfterMs ?? 0, backoff(policy, failures));
      if (++failures >= policy.attempts || delay > policy.maxDelayMs) {
        const tries = failures === 1 ? "1 try" : `${failures} tries`;
        throw new ModelError("transient", `${error.message} (gave up after ${tries})`);
      }
      await sleep(delay, undefined, { signal });
    }
  }
}

function backoff({ baseDelayMs, maxDelayMs }: RetryPolicy, failures: number): number {
  return Math.min(baseDelayMs * 2 ** failures * (0.5 + Math.random() / 2), maxDelayMs);
}

function isDown(error: unknown): boolean {
  return error instanceof ModelError && ["transient", "unavailable"].includes(error.fault);
}

function idOf(model: string | Model): string {
  return typeof model === "string" ? model : model.id;
}
