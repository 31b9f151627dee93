import { createHash } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
import { messageOf } from "../../shared/errors.ts";
import { sizeOf, toStorable } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import type { ToolResult } from "../journal/entry.ts";
import { MAX_JOURNAL_BYTES } from "../journal/journal.ts";
import { DEFAULT_TOOL_TIMEOUT_MS } from "../tool.ts";
import { type WorkspaceFile, workspaceOver } from "../tools/workspace.ts";
import type { Invocation } from "./call-tools.ts";
import { Suspension } from "./execution.ts";
import { checkOutput } from "./guardrails.ts";
import { withStepContext } from "./steps.ts";
import { notify, record, type Thread } from "./thread.ts";

/** Runs one call within its time limit, and records how it ended with the files that it wrote. */
export async function invokeTool(
  thread: Thread,
  agent: AnyAgent,
  invocation: Invocation,
): Promise<void> {
  const { id: callId, name } = invocation.call;
  await notify(thread, agent, "onToolStart", { callId, name, arguments: invocation.args });
  const touched = new Set<string>();
  const startedAt = performance.now();
  const outcome = await attempt(thread, agent, invocation, touched);
  const durationMs = Math.round(performance.now() - startedAt);

  const files = thread.signal.aborted ? [] : await writtenFiles(thread, callId, touched);
  const written = files.length > 0 && { files };
  await record(thread, { type: "tool_result", callId, name, ...outcome, durationMs, ...written });
  await notify(thread, agent, "onToolEnd", { callId, name, ...outcome });
}

async function attempt(
  thread: Thread,
  agent: AnyAgent,
  { call, tool, args }: Invocation,
  touched: Set<string>,
): Promise<Pick<ToolResult, "result" | "isError">> {
  const { run } = thread;
  const timeoutMs = tool.timeoutMs ?? DEFAULT_TOOL_TIMEOUT_MS;
  return withinSignals([thread.signal], async (controller) => {
    const { signal } = controller;
    const expire = (): void =>
      controller.abort(new Error(`The tool did not finish within ${timeoutMs / 1000} s.`));
    const timer = Number.isFinite(timeoutMs) ? setTimeout(expire, timeoutMs) : undefined;
    try {
      const result = await withStepContext({ ...thread, signal }, call.id, (nested) =>
        tool.execute(args, {
          ...nested,
          callId: `${run.context.runId}:${call.id}`,
          signal,
          context: run.context,
          workspace: workspaceOver(run.files, touched, signal),
          memory: run.memory(agent.name),
        }),
      );
      // A tool may answer an abort by returning what it has. That is not a success.
      signal.throwIfAborted();
      const stored = toStorable(result) ?? null;
      const bytes = run.resultBytes + sizeOf(stored);
      if (bytes > MAX_JOURNAL_BYTES)
        throw new RangeError("The run's tool results are over the limit of 32 MiB in all.");
      run.resultBytes = bytes;
      return { result: stored, isError: false };
    } catch (error) {
      if (error instanceof Suspension && !signal.aborted) throw error;
      const result = thread.signal.aborted
        ? "The call was cancelled."
        : messageOf(signal.aborted ? signal.reason : error).slice(0, 10_000);
      return { result, isError: true };
    } finally {
      clearTimeout(timer);
    }
  });
}

/** The caller can read the workspace, so its files pass the output guardrails too. */
async function writtenFiles(
  thread: Thread,
  callId: string,
  touched: Set<string>,
): Promise<WorkspaceFile[]> {
  const files = [...touched].map((path) => ({ path, content: thread.run.files.get(path) ?? "" }));
  if (files.length > 0 && thread.guards.length > 0) {
    const text = files.map(({ path, content }) => `${path}\n${content}`).join("\n\n");
    // A tool that runs again after a crash may write other text, so the key names the text.
    await checkOutput(
      thread,
      `files:${callId}:${createHash("sha256").update(text).digest("hex")}`,
      text,
    );
  }
  return files;
}
