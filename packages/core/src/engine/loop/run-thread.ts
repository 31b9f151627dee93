import { RunError } from "../../shared/errors.ts";
import { parseInput } from "../../shared/validation.ts";
import { type AnyAgent, promptOf } from "../agent.ts";
import type { Guardrail } from "../guardrail.ts";
import { type EntryData, ROOT } from "../journal/entry.ts";
import { visibleText, writtenText } from "../journal/summary.ts";
import { wordsOf } from "../prompt-input.ts";
import { type Answer, checkedAnswer } from "./answer.ts";
import { Suspension } from "./execution.ts";
import { checkInput, checkOutput, runGuardrails } from "./guardrails.ts";
import { type LoopResult, runLoop } from "./loop.ts";
import { withStepContext } from "./steps.ts";
import { entriesOf, note, notify, recorded, type Thread } from "./thread.ts";
import { createToolset } from "./toolset.ts";

/** Runs an agent, and each agent that it hands off to, until one of them answers. */
export async function runThread(start: Thread, first: AnyAgent, raw: unknown): Promise<Answer> {
  let thread = start;
  let agent = first;
  let given = raw;
  let turns = 0;
  for (;;) {
    const input = parseInput(agent.input, given);
    // A handoff never sheds a guardrail.
    thread = { ...thread, guards: union(thread.guards, agent.definition.outputGuardrails) };
    const own = thread.guards.filter((guard) => !start.guards.includes(guard));
    await admit(thread, agent, given, input);

    const ending = await work(thread, agent, given, input, turns).catch((error: unknown) =>
      salvage(thread, agent, error),
    );
    if (ending.type === "answer") return deliver(thread, agent, own, ending.answer);

    const { callId, target } = ending;
    if (!recorded(thread, "handoff").some((handoff) => handoff.callId === callId)) {
      note(thread, { type: "handoff", callId, from: agent.name, to: target.name });
      await notify(thread, agent, "onHandoff", { to: target.name });
    }
    agent = target;
    given = ending.input;
    turns = ending.turns;
  }
}

/** Puts the input in the journal, and before the agent's input guardrails. */
async function admit(thread: Thread, agent: AnyAgent, raw: unknown, input: unknown): Promise<void> {
  const text = promptOf(agent, input);
  if (recorded(thread, "input").length === 0) {
    note(thread, inputFact(raw, text));
    await notify(thread, agent, "onStart", { input });
  }
  await checkInput(thread, agent, text, input);
}

function inputFact(raw: unknown, prompt: string): EntryData {
  const text = wordsOf(raw);
  return prompt === text ? { type: "input", text } : { type: "input", text, prompt };
}

async function work(
  thread: Thread,
  agent: AnyAgent,
  raw: unknown,
  input: unknown,
  turns: number,
): Promise<LoopResult> {
  const { definition } = agent;
  if (definition.steps) {
    const { signal, run } = thread;
    const output = await withStepContext(thread, agent.name, (nested) =>
      definition.steps?.(input, { ...nested, context: run.context, signal }),
    );
    return { type: "answer", answer: checkedAnswer(agent, output) };
  }
  const toolset = createToolset(thread, agent, raw);
  try {
    return await runLoop(thread, toolset, input, turns);
  } finally {
    await toolset.close();
  }
}

async function deliver(
  thread: Thread,
  agent: AnyAgent,
  guards: Guardrail[],
  answer: Answer,
): Promise<Answer> {
  const { output, content } = answer;
  // The caller gets both forms, and one may hold text that the other leaves out.
  const text = output === content ? content : `${content}\n\n${JSON.stringify(output)}`;
  await runGuardrails(thread, guards, { stage: "output", key: "answer", text, value: output });
  const inSession = thread.run.history !== undefined;
  const shown = visibleText(entriesOf(thread));
  if (shown === "" || guards.length > 0 || (inSession && !shown.endsWith(content))) {
    showAnswer(thread, agent, content);
  }
  await notify(thread, agent, "onEnd", { output });
  return answer;
}

/** Keeps what may be shown of a failure under output guardrails, and throws it on. */
async function salvage(thread: Thread, agent: AnyAgent, error: unknown): Promise<never> {
  if (thread.guards.length === 0 || thread.scope !== ROOT || error instanceof Suspension)
    throw error;
  if (!(error instanceof RunError) || error.type === "invalid_input") {
    // The author's code may have put the model's words in its error.
    throw new RunError("agent_error", `The agent "${agent.name}" failed.`, { cause: error });
  }
  const text = writtenText(entriesOf(thread));
  if (error.type === "max_turns_reached" && text !== "") {
    await checkOutput(thread, "partial", text);
    showAnswer(thread, agent, text);
  }
  throw error;
}

function showAnswer(thread: Thread, agent: AnyAgent, text: string): void {
  if (thread.scope !== ROOT || recorded(thread, "answer").length > 0) return;
  note(thread, { type: "answer", agent: agent.name, text });
}

function union(inForce: Guardrail[], added: Guardrail[] = []): Guardrail[] {
  return [...new Set([...inForce, ...added])];
}
