import { RunError } from "../../shared/errors.ts";
import { parseInput } from "../../shared/validation.ts";
import { promptOf } from "../agent.ts";
import type { Guardrail } from "../guardrail.ts";
import { ROOT } from "../journal/entry.ts";
import { visibleText, writtenText } from "../journal/summary.ts";
import { wordsOf } from "../prompt-input.ts";
import { type Answer, checkedAnswer } from "./answer.ts";
import { Suspension } from "./execution.ts";
import { runFlow } from "./flow.ts";
import { checkInput, checkOutput, runGuardrails } from "./guardrails.ts";
import { type LoopResult, runLoop } from "./loop.ts";
import { entriesOf, note, notify, recorded, type Thread } from "./thread.ts";
import { createToolset } from "./toolset.ts";

/** Runs an agent, and each agent that it hands off to, until one of them answers. */
export async function runThread(start: Thread, raw: unknown): Promise<Answer> {
  let thread = start;
  let { agent } = start;
  let given = raw;
  let turns = 0;
  for (;;) {
    const input = parseInput(agent.input, given);
    const outputGuardrails = agent.definition.outputGuardrails ?? [];
    // Output guardrails stay in force after a handoff.
    thread = { ...thread, agent, guards: [...new Set([...thread.guards, ...outputGuardrails])] };
    const own = thread.guards.filter((guard) => !start.guards.includes(guard));
    await acceptInput(thread, given, input);

    const result = await runAgentTurn(thread, given, input, turns).catch((error: unknown) =>
      withholdFailure(thread, error),
    );
    if (result.type === "answer") return deliverAnswer(thread, own, result.answer);

    const { callId, target } = result;
    if (!recorded(thread, "handoff").some((handoff) => handoff.callId === callId)) {
      note(thread, { type: "handoff", callId, from: agent.name, to: target.name });
      await notify(thread, "onHandoff", { to: target.name });
    }
    agent = target;
    given = result.input;
    turns = result.turns;
  }
}

/** Puts the input in the journal, and runs the agent's input guardrails on it. */
async function acceptInput(thread: Thread, raw: unknown, input: unknown): Promise<void> {
  const text = promptOf(thread.agent, input);
  if (recorded(thread, "input").length === 0) {
    const words = wordsOf(raw);
    note(thread, { type: "input", text: words, ...(text !== words && { prompt: text }) });
    await notify(thread, "onStart", { input });
  }
  await checkInput(thread, text, input);
}

async function runAgentTurn(
  thread: Thread,
  raw: unknown,
  input: unknown,
  turns: number,
): Promise<LoopResult> {
  const { agent } = thread;
  const { definition } = agent;
  if (definition.steps) {
    const output = await runFlow(thread, (flow) => definition.steps?.(input, flow));
    return { type: "answer", answer: checkedAnswer(agent, output) };
  }
  const toolset = createToolset(thread, raw);
  try {
    return await runLoop(thread, toolset, input, turns);
  } finally {
    await toolset.close();
  }
}

async function deliverAnswer(thread: Thread, guards: Guardrail[], answer: Answer): Promise<Answer> {
  const { output, content } = answer;
  // The caller gets both forms, and one may hold text that the other leaves out.
  const text = output === content ? content : `${content}\n\n${JSON.stringify(output)}`;
  await runGuardrails(thread, guards, { stage: "output", key: "answer", text, value: output });
  const inSession = thread.run.history !== undefined;
  const shown = visibleText(entriesOf(thread));
  if (shown === "" || guards.length > 0 || (inSession && !shown.endsWith(content))) {
    showAnswer(thread, content);
  }
  await notify(thread, "onEnd", { output });
  return answer;
}

/** Rethrows a failure. Under output guardrails, it first hides or checks the text that it would show. */
async function withholdFailure(thread: Thread, error: unknown): Promise<never> {
  if (thread.guards.length === 0 || thread.scope !== ROOT || error instanceof Suspension)
    throw error;
  if (!(error instanceof RunError) || error.type === "invalid_input") {
    // The author's code may have put the model's words in its error.
    throw new RunError("agent_error", `The agent "${thread.agent.name}" failed.`, { cause: error });
  }
  const text = writtenText(entriesOf(thread));
  if (error.type === "max_turns_reached" && text !== "") {
    await checkOutput(thread, "partial", text);
    showAnswer(thread, text);
  }
  throw error;
}

function showAnswer(thread: Thread, text: string): void {
  if (thread.scope !== ROOT || recorded(thread, "answer").length > 0) return;
  note(thread, { type: "answer", agent: thread.agent.name, text });
}
