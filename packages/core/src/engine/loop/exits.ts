import * as z from "zod";
import { isRecord } from "../../shared/json.ts";
import { parseInput } from "../../shared/validation.ts";
import { type AnyAgent, handoffsOf, promptOf } from "../agent.ts";
import { ROOT } from "../journal/entry.ts";
import { type Tool, tool } from "../tool.ts";
import type { Thread } from "./thread.ts";

/** A tool whose success ends an agent's part in the turn. */
export type TerminalTool =
  | { type: "handoff"; tool: Tool; target: AnyAgent; input: unknown }
  | { type: "question"; tool: Tool };

const handoffArguments = z.object({
  note: z.string().optional().describe("What the other agent should know"),
});

export const questionArguments = z.object({ question: z.string().regex(/\S/) });

const question: TerminalTool = {
  type: "question",
  tool: tool({
    name: "ask_user",
    description:
      "Asks the user a question and ends this turn. Use it only when you cannot answer well without it.",
    parameters: questionArguments,
    idempotent: true,
    execute: () => "The question was sent.",
  }),
};

export function terminalToolsOf(
  thread: Thread,
  agent: AnyAgent,
  input: unknown,
): Map<string, TerminalTool> {
  const { output, finish } = agent.definition;
  const exits = handoffsOf(agent)
    .filter((target) => thread.run.allowsAgent?.(target.name) ?? true)
    .map((target) => handoff(target, input));
  // An agent that answers in text can simply ask. One with a fixed output needs a way to.
  const inSession = thread.scope === ROOT && thread.run.history !== undefined;
  if (inSession && (output || finish)) exits.push(question);
  return new Map(exits.map((exit) => [exit.tool.name, exit]));
}

function handoff(target: AnyAgent, original: unknown): TerminalTool {
  const input = commonInput(original);
  const about = target.definition.description ?? "";
  return {
    type: "handoff",
    target,
    input,
    tool: tool({
      name: `transfer_to_${target.name}`,
      description:
        `Passes the conversation to the ${target.name} agent, which answers instead of you. ${about}`.trim(),
      parameters: handoffArguments,
      idempotent: true,
      execute(): string {
        const task = promptOf(target, parseInput(target.input, input));
        const done = `The ${target.name} agent has the conversation now.`;
        return target.definition.prompt ? `${done} Its task:\n\n${task}` : done;
      },
    }),
  };
}

/** The fields that every agent takes, or the whole input if it has no `prompt`. */
function commonInput(input: unknown): unknown {
  if (!isRecord(input) || !("prompt" in input)) return input;
  const { prompt, context } = input;
  return context === undefined ? { prompt } : { prompt, context };
}
