import { createHash } from "node:crypto";
import { unlessAborted, withinSignals } from "../../shared/abort.ts";
import { messageOf } from "../../shared/errors.ts";
import type { Reply, ToolResult } from "../journal/entry.ts";
import { callsOf, type ToolCall } from "../model/model.ts";
import { argumentsOf, parseModelJson } from "../model/model-json.ts";
import { DEFAULT_TOOL_TIMEOUT_MS, type Tool } from "../tool.ts";
import { trackWorkspace, type WorkspaceFile } from "../tools/workspace.ts";
import { Suspension } from "./execution.ts";
import { checkOutput } from "./guardrails.ts";
import { Steps } from "./steps.ts";
import {
  entriesOf,
  note,
  notify,
  record,
  recorded,
  reportCause,
  type Thread,
  toRunError,
  withinLimit,
  yieldRun,
} from "./thread.ts";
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
        : dispatch(thread, { call, ...checked }, resumed);
    }),
  );
  const errors = outcomes.flatMap((end) => (end.status === "rejected" ? [end.reason] : []));
  if (errors.length > 0) throw errors.find((error) => !(error instanceof Suspension)) ?? errors[0];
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
    const parsed = parseModelJson(tool.parameters, call.arguments.trim() || "{}", tool.jsonSchema);
    if ("value" in parsed) return { tool, args: parsed.value };
    return { problem: `The arguments are not valid. ${parsed.problem}` };
  } catch (error) {
    return { problem: `The arguments are not valid. ${messageOf(error)}` };
  }
}

/** Decides whether a valid call runs now, waits, or must not run. */
async function dispatch(thread: Thread, invocation: Invocation, resumed: boolean): Promise<void> {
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
  await invokeTool(thread, invocation);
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

interface Invocation {
  call: ToolCall;
  tool: Tool;
  args: unknown;
}

type CallResult = Pick<ToolResult, "result" | "isError" | "files">;

/** Runs one call, and records how it ended with the files that it wrote. */
async function invokeTool(thread: Thread, invocation: Invocation): Promise<void> {
  const { id: callId, name } = invocation.call;
  await notify(thread, "onToolStart", { callId, name, arguments: invocation.args });
  const startedAt = performance.now();
  const { files, ...outcome } = await withinSignals([thread.signal], (controller) =>
    executeTool(thread, invocation, controller),
  );
  const durationMs = Math.round(performance.now() - startedAt);

  if (files) await checkFiles(thread, callId, files);
  await record(thread, { type: "tool_result", callId, name, ...outcome, durationMs, files });
  await notify(thread, "onToolEnd", { callId, name, ...outcome });
}

/** Calls the author's function within its time limit. What it throws becomes an error result. */
async function executeTool(
  thread: Thread,
  { call, tool, args }: Invocation,
  controller: AbortController,
): Promise<CallResult> {
  const { run } = thread;
  const { signal } = controller;
  const timeoutMs = tool.timeoutMs ?? DEFAULT_TOOL_TIMEOUT_MS;
  const expire = (): void =>
    controller.abort(new Error(`The tool did not finish within ${timeoutMs / 1000} s.`));
  const timer = Number.isFinite(timeoutMs) ? setTimeout(expire, timeoutMs) : undefined;
  const workspace = trackWorkspace(run.files, signal);
  const inner = { ...thread, signal, ...(!tool.idempotent && { waitsInWorker: true as const }) };
  const steps = new Steps(inner, call.id, workspace);
  try {
    const value = await steps.run((stepContext) =>
      tool.execute(args, {
        ...stepContext,
        callId: `${run.context.runId}:${call.id}`,
        workspace: workspace.view,
        memory: run.memory(thread.agent.name),
      }),
    );
    return { result: withinLimit(run, value), isError: false, files: workspace.writtenSince(0) };
  } catch (error) {
    if (error instanceof Suspension) throw error;
    if (thread.signal.aborted) return { result: "The call was cancelled.", isError: true };
    reportCause(run, error, tool.name);
    // A tool's own message is meant for the model. A nested agent's is as private as the run's.
    const shown = run.onCause && steps.isFromAgent(error) ? toRunError(run, error) : error;
    const result = messageOf(shown).slice(0, 10_000);
    return { result, isError: true, files: workspace.writtenSince(0) };
  } finally {
    clearTimeout(timer);
  }
}

/** The caller can read the workspace, so its files pass the output guardrails too. */
async function checkFiles(thread: Thread, callId: string, files: WorkspaceFile[]): Promise<void> {
  if (thread.guards.length === 0) return;
  const text = files.map(({ path, content }) => `${path}\n${content}`).join("\n\n");
  // A tool that runs again after a crash may write other text, so the key names the text.
  const digest = createHash("sha256").update(text).digest("hex");
  await checkOutput(thread, `files:${callId}:${digest}`, text);
}
