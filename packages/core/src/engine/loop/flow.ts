import { randomUUID } from "node:crypto";
import { RunError } from "../../shared/errors.ts";
import type { Flow, ReportedUsage } from "../agent.ts";
import { billedSpendOf } from "../journal/summary.ts";
import { noUsage } from "../model/usage.ts";
import { budgetReached } from "./budget.ts";
import { durableFetch } from "./durable-fetch.ts";
import { Suspension } from "./execution.ts";
import { type StepScope, Steps } from "./steps.ts";
import { isPublic, note, recorded, type Thread } from "./thread.ts";

/** Runs an agent's `steps`, with all that a `Flow` offers. */
export async function runFlow<Value>(
  thread: Thread,
  code: (flow: Flow) => Value | Promise<Value>,
): Promise<Value> {
  const steps = new Steps(thread, thread.agent.name);
  const turn = recorded(thread, "reply").length;
  const draft = randomUUID().slice(0, 8);
  const reports = new Map<string, number>();
  let fatal: RunError | undefined;

  /**
   * Ends the agent in a way that no code can catch. A library would take a rejected `fetch` for a
   * network fault, retry it, and then hide the cause. So the code is suspended, and never resumed.
   */
  function fail(error: RunError): Suspension {
    fatal ??= error;
    return new Suspension(error.message);
  }

  function reportUsage(
    scope: StepScope,
    { model, inputTokens, outputTokens }: ReportedUsage,
  ): void {
    if (
      typeof model !== "string" ||
      ![inputTokens, outputTokens].every((count) => count >= 0 && Number.isFinite(count))
    )
      throw new TypeError(
        "Write reportUsage({ model, inputTokens, outputTokens }), with numbers of 0 or more.",
      );
    if (!scope.scheduler.isOpen) return;
    const count = reports.get(scope.path) ?? 0;
    reports.set(scope.path, count + 1);
    // A replay makes the same reports in the same order.
    const key = `${scope.path}#usage/${count}`;
    if (!recorded(thread, "spend").some((spend) => spend.key === key)) {
      const usage = {
        ...noUsage,
        inputTokens: Math.round(inputTokens),
        outputTokens: Math.round(outputTokens),
      };
      note(thread, { type: "spend", model, usage, key });
    }
    try {
      const left = thread.run.budget?.(billedSpendOf(thread.run.journal.entries), {
        model,
        inputTokens: 0,
      });
      if (left === 0) throw budgetReached();
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      scope.scheduler.suspend(fail(error));
    }
  }

  const { fetch, reportRepeats } = durableFetch(thread, steps, fail);
  try {
    return await steps.run((stepContext) =>
      code({
        ...stepContext,
        fetch,
        write(text): void {
          if (text && isPublic(thread)) thread.run.onText?.({ turn, draft, text: String(text) });
        },
        reportUsage: (usage) => reportUsage(steps.currentScope(), usage),
      }),
    );
  } catch (error) {
    throw (error instanceof Suspension && fatal) || error;
  } finally {
    reportRepeats();
  }
}
