import type { Run } from "@faregate/client";
import { messageOf } from "@faregate/core/shared/errors";
import { EXIT } from "../exit-codes.ts";
import { type Target, withClient } from "../local/connection.ts";
import type { Env } from "../local/settings.ts";
import { askToApprove } from "../run/ask.ts";
import { type Approver, follow } from "../run/follow.ts";
import { type InputOptions, readInput } from "../run/input.ts";
import { type Progress, progressOn } from "../run/progress.ts";
import { type StartOptions, startRun } from "../run/start-run.ts";
import { stopSignal } from "../stop-signal.ts";
import { escapeControls, escapeLine } from "../terminal/escape.ts";
import { printJson } from "../terminal/print.ts";

export interface RunOptions extends Target, InputOptions, StartOptions {
  json?: boolean;
  quiet?: boolean;
  yes?: boolean;
}

/** Starts a run and waits for it. The result is all that goes to standard output. */
export async function run(
  env: Env,
  agent: string,
  words: string[],
  options: RunOptions,
): Promise<number> {
  const input = await readInput(words, options);
  return withClient(env, { url: options.url, as: "customer", running: true }, async (client) => {
    const stop = new AbortController();
    void stopSignal().then(() => stop.abort());
    const { signal } = stop;
    const progress = progressOn(options.quiet ? undefined : process.stderr);

    // Ctrl-C does not abort this request: without the run's id, the run could not be cancelled.
    const { id } = await startRun(client, agent, input, options);
    progress.say(`${agent} ${id}`);
    const approve = approverFor(options);
    const ended = await follow(client, id, { progress, approve, signal })
      .catch((error: unknown) => {
        if (!signal.aborted) throw new Error(`${messageOf(error)} (${id} may still be running)`);
        progress.say("Cancelling. Press Ctrl-C again to leave at once.");
        return client.runs.cancel(id).then(() => client.runs.wait(id));
      })
      .finally(progress.pause);

    report(ended, options, progress);
    return signal.aborted ? EXIT.interrupted : exitCodeOf(ended);
  });
}

function approverFor({ yes }: RunOptions): Approver | undefined {
  if (yes) return async () => true;
  const canAsk = process.stdin.isTTY && !process.stdin.readableEnded && process.stderr.isTTY;
  return canAsk ? askToApprove : undefined;
}

function report(ended: Run, { json }: RunOptions, progress: Progress): void {
  const { id, status, content, error, required_action, model, credits, usage } = ended;
  progress.resume();
  if (json) printJson(ended);
  else if (content) console.log(escapeControls(content).trimEnd());

  if (error)
    console.error(`faregate: The run failed (${error.type}). ${escapeLine(error.message)}`);
  if (ended.truncated) console.error("faregate: The answer was cut at the agent's token limit.");
  if (required_action) {
    const names = escapeLine(required_action.approvals.map(({ name }) => name).join(", "));
    console.error(
      `faregate: The run waits for approval of ${names}. Decide in the console, or at POST /v1/runs/${id}/approvals.`,
    );
    return;
  }
  const cost = `${credits.charged} credit${credits.charged === 1 ? "" : "s"}`;
  const tokens = `${usage.input_tokens + usage.output_tokens} tokens`;
  const by = model === "offline" ? "offline (not a language model)" : model;
  progress.say([status, cost, tokens, by].filter(Boolean).join(" · "));
}

function exitCodeOf({ status }: Run): number {
  if (status === "completed") return EXIT.ok;
  return status === "requires_action" ? EXIT.needsApproval : EXIT.badResult;
}
