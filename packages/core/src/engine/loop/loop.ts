import { RunError } from "../../shared/errors.ts";
import { isRecord } from "../../shared/json.ts";
import type { Reply } from "../journal/entry.ts";
import { callsOf, textOf } from "../model/model.ts";
import { type Answer, readAnswer } from "./answer.ts";
import { budgetReached } from "./budget.ts";
import { callTools } from "./call-tools.ts";
import { callWithFallback } from "./retry.ts";
import { note, recorded, type Thread } from "./thread.ts";
import { questionArguments, type TerminalTool, type Toolset } from "./toolset.ts";

const MAX_REPAIRS = 2;

export type LoopResult =
  | { type: "answer"; answer: Answer }
  | (Extract<TerminalTool, { type: "handoff" }> & { callId: string; turns: number });

/**
 * The tool loop of one agent, from the thread's turn `from` on. A reply or a result that is in the
 * journal is read from there, so resuming is the same code as starting.
 */
export async function runLoop(
  thread: Thread,
  toolset: Toolset,
  input: unknown,
  from: number,
): Promise<LoopResult> {
  const { agent } = thread;
  let answering: Reply[] = [];
  let repairs = 0;
  for (let turn = from; ; turn++) {
    thread.signal.throwIfAborted();
    const replies = recorded(thread, "reply");
    const stored = replies[turn];
    if (!stored && replies.filter((reply) => reply.agent === agent.name).length >= agent.maxTurns) {
      const message = `The agent "${agent.name}" did not finish within ${agent.maxTurns} turns.`;
      throw new RunError("max_turns_reached", message);
    }
    const reply = stored ?? (await callWithFallback(thread, await toolset.setup()));
    if (reply.stop === "budget") throw budgetReached();
    if (reply.stop === "refusal") throw refusal(thread, reply);

    if (callsOf(reply.parts).length > 0) {
      await callTools(thread, toolset, reply, stored !== undefined);
      const result = terminalResult(thread, toolset, reply, turn + 1);
      if (result) return result;
      answering = [];
      continue;
    }

    answering.push(reply);
    if (reply.stop === "paused") continue;
    requireSearch(thread);
    const read = readAnswer(agent, input, answering);
    if ("value" in read) return { type: "answer", answer: read.value };
    if (repairs++ >= MAX_REPAIRS) throw invalidAnswer(thread, read.problem);
    answering = [];
    if (!recorded(thread, "notice").some((notice) => notice.replyId === reply.id)) {
      const text = `Your answer could not be used. ${read.problem} Give the whole answer again.`;
      note(thread, { type: "notice", replyId: reply.id, text });
    }
  }
}

function terminalResult(
  thread: Thread,
  toolset: Toolset,
  reply: Reply,
  turns: number,
): LoopResult | undefined {
  const call = callsOf(reply.parts).find(({ name }) => toolset.terminal.has(name));
  const terminal = call && toolset.terminal.get(call.name);
  const result =
    terminal && recorded(thread, "tool_result").find(({ callId }) => callId === call.id);
  if (!result || result.isError) return undefined;
  if (terminal.type === "handoff") return { ...terminal, callId: call.id, turns };
  const { question } = questionArguments.parse(JSON.parse(call.arguments));
  return { type: "answer", answer: { output: question, content: question } };
}

function refusal(thread: Thread, reply: Reply): RunError {
  const words = (reply.refusal ?? textOf(reply.parts)).slice(0, 500);
  return new RunError("refusal", withDetail(thread, "The model refused the request.", words));
}

function invalidAnswer(thread: Thread, problem: string): RunError {
  const message = `The model gave no valid answer in ${MAX_REPAIRS + 1} tries.`;
  return new RunError("invalid_output", withDetail(thread, message, problem));
}

/** The detail may hold the model's words, which no guardrail has passed. */
function withDetail(thread: Thread, message: string, detail: string): string {
  return thread.guards.length > 0 ? message : `${message} ${detail}`.trim();
}

/** An answer that had to rest on a search, and does not, is no answer. Nothing is charged for it. */
function requireSearch(thread: Thread): void {
  const { name, definition } = thread.agent;
  if (!isRecord(definition.webSearch) || !definition.webSearch.required) return;
  if (recorded(thread, "reply").some((reply) => reply.agent === name && reply.usage.searches > 0))
    return;
  throw new RunError(
    "invalid_output",
    "The answer needs a web search, and none succeeded. Try again later.",
  );
}
