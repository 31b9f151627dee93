import { createHash } from "node:crypto";
import { unlessAborted, withinSignals } from "../../shared/abort.ts";
import { messageOf } from "../../shared/errors.ts";
import { sizeOf, toStorable } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import type { Reply, ToolResult } from "../journal/entry.ts";
import { MAX_JOURNAL_BYTES } from "../journal/journal.ts";
import { callsOf, type ToolCall } from "../model/model.ts";
import { argumentsOf, parseModelJson } from "../model/model-json.ts";
import { DEFAULT_TOOL_TIMEOUT_MS, type Tool } from "../tool.ts";
import { type WorkspaceFile, workspaceOver } from "../tools/workspace.ts";
import { Suspension } from "./execution.ts";
import { checkOutput } from "./guardrails.ts";
import { withStepContext } from "./steps.ts";
import { entriesOf, note, notify, record, recorded, type Thread, yieldRun } from "./thread.ts";
import type { Toolset } from "./toolset.ts";

const MAX_CALLS_PER_TURN = 64;

/** Runs in parallel those calls of a reply that have no result yet. */
export async function callTools(
  thread: Thread,
  toolset: Toolset,
  reply: Reply,
  resumed: boolean,
): Promise<void> {
  const done = new Set(recorded(thread, "tool_result").map((result) => result.callId));
  const open = callsOf(reply.parts).filter((call) => !done.has(call.id));
  if (open.length === 0) return;
  const tools = await toolset.tools();

  const outcomes = await Promise.allSettled(
    open.map((call) => {
      const checked = validateCall(call, reply, tools, toolset);
      return "problem" in checked
        ? refuse(thread, call, checked.problem)
        : dispatch(thread, toolset.agent, { call, ...checked }, resumed);
    }),
  );
  const errors = outcomes.flatMap((end) => (end.status === "rejected" ? [end.reason] : []));
  if (errors.length > 0) throw errors.find((error) => !(error instanceof Suspension)) ?? errors[0];
}

interface Invocation {
  call: ToolCall;
  tool: Tool;
  args: unknown;
}

function validateCall(
  call: ToolCall,
  reply: Reply,
  tools: Map<string, Tool>,
  toolset: Toolset,
): Omit<Invocation, "call"> | { problem: string } {
  const calls = callsOf(reply.parts);
  // Arguments that were cut off can still be valid JSON, so none of them are trusted.
  if (reply.stop === "max_tokens") {
    return { problem: "Not run: your reply was cut off at the output limit. Make it shorter." };
  }
  if (calls.indexOf(call) >= MAX_CALLS_PER_TURN) {
    return { problem: `Not run: make at most ${MAX_CALLS_PER_TURN} calls at a time.` };
  }
  if (
    toolset.terminal.has(call.name) &&
    call !== calls.find(({ name }) => toolset.terminal.has(name))
  ) {
    return { problem: "Not run: an earlier call already ends this turn." };
  }
  const tool = tools.get(call.name);
  if (!tool) {
    const known = [...tools.keys()].join(", ") || "none";
    return { problem: `There is no tool named "${call.name}". The tools are: ${known}.` };
  }
  try {
    const parsed = parseModelJson(tool.parameters, call.arguments.trim() || "{}");
    if ("value" in parsed) return { tool, args: parsed.value };
    return { problem: `The arguments are not valid. ${parsed.problem}` };
  } catch (error) {
    return { problem: `The arguments are not valid. ${messageOf(error)}` };
  }
}

/** Decides whether a valid call runs now, waits, or must not run. */
async function dispatch(
  thread: Thread,
  agent: AnyAgent,
  invocation: Invocation,
  resumed: boolean,
): Promise<void> {
  const { run } = thread;
  const { call, tool } = invocation;
  const callId = call.id;
  const mark = entriesOf(thread).findLast((entry) => "callId" in entry && entry.callId === callId);
  const parked = mark?.type === "call_parked" ? mark : undefined;

  const mustAsk = mark ? parked?.approval === true : await needsApproval(thread, invocation);
  // After a resume, a call with no result may have been in flight. Not so if the journal says that
  // it was put off, or if it needs an approval that has not been asked for yet.
  const mayHaveRun = resumed && !parked && !mustAsk;
  if (mayHaveRun && !tool.idempotent) {
    return refuse(
      thread,
      call,
      "The worker stopped while this call may have been running, so its outcome is unknown. " +
        "Check whether it took effect before you call it again.",
    );
  }
  if (mustAsk || tool.publishes) await checkOutput(thread, `call:${callId}`, shownArguments(call));

  if (mustAsk) {
    const decision = Object.hasOwn(run.decisions ?? {}, callId) && run.decisions?.[callId];
    if (!decision) {
      if (!parked) await record(thread, { type: "call_parked", callId, approval: true });
      run.pending.push({ callId, name: call.name, arguments: argumentsOf(call.arguments) });
      throw new Suspension("The call waits for approval.");
    }
    if (!decision.approve) {
      return refuse(thread, call, `The user denied this call. ${decision.reason ?? ""}`.trim());
    }
  }

  const timeoutMs = tool.timeoutMs ?? DEFAULT_TOOL_TIMEOUT_MS;
  if (Number.isFinite(timeoutMs) && run.timeBudget && !run.timeBudget.hasTime(timeoutMs)) {
    if (!parked) note(thread, { type: "call_parked", callId, approval: false });
    throw yieldRun(run);
  }
  if (parked) await record(thread, { type: "call_started", callId });
  await invokeTool(thread, agent, invocation);
}

/** A rule that throws has not said that the call is safe. */
async function needsApproval(
  { run, signal }: Thread,
  { tool, args }: Invocation,
): Promise<boolean> {
  const rule = tool.needsApproval;
  if (typeof rule !== "function") return rule === true;
  try {
    return await unlessAborted(signal, () => rule(args, run.context));
  } catch (error) {
    signal.throwIfAborted();
    run.onError?.(error);
    return true;
  }
}

/** As the caller would read them: a guardrail must not be blinded by `\u` escapes. */
function shownArguments(call: ToolCall): string {
  return JSON.stringify(argumentsOf(call.arguments) ?? {});
}

async function refuse(thread: Thread, call: ToolCall, result: string): Promise<void> {
  const { id: callId, name } = call;
  await record(thread, { type: "tool_result", callId, name, result, isError: true, durationMs: 0 });
}

/** Runs one call within its time limit, and records how it ended with the files that it wrote. */
async function invokeTool(thread: Thread, agent: AnyAgent, invocation: Invocation): Promise<void> {
  const { id: callId, name } = invocation.call;
  await notify(thread, agent, "onToolStart", { callId, name, arguments: invocation.args });
  const touched = new Set<string>();
  const startedAt = performance.now();
  const outcome = await executeTool(thread, agent, invocation, touched);
  const durationMs = Math.round(performance.now() - startedAt);

  const files = thread.signal.aborted ? [] : await writtenFiles(thread, callId, touched);
  const written = files.length > 0 && { files };
  await record(thread, { type: "tool_result", callId, name, ...outcome, durationMs, ...written });
  await notify(thread, agent, "onToolEnd", { callId, name, ...outcome });
}

async function executeTool(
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
      const result = await withStepContext({ ...thread, signal }, call.id, (stepContext) =>
        tool.execute(args, {
          ...stepContext,
          callId: `${run.context.runId}:${call.id}`,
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
