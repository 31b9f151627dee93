import * as z from "zod";
import { unlessAborted } from "../../shared/abort.ts";
import { messageOf, RunError } from "../../shared/errors.ts";
import { isRecord } from "../../shared/json.ts";
import { parseInput } from "../../shared/validation.ts";
import { type AnyAgent, handoffsOf, promptOf } from "../agent.ts";
import type { RequestSetup } from "../history/history.ts";
import { type EntryOf, ROOT } from "../journal/entry.ts";
import { type OpenTools, type Tool, toJsonSchema, tool } from "../tool.ts";
import { describeMemory, memoryTools } from "../tools/memory-tools.ts";
import { answerSchemaOf } from "./answer.ts";
import { note, recorded, type Thread } from "./thread.ts";

/** An agent's tools and system prompt. The tools are opened on first need, so a replay starts no server. */
export interface Toolset {
  /** By name. */
  terminal: Map<string, TerminalTool>;
  tools(): Promise<Map<string, Tool>>;
  setup(): Promise<RequestSetup>;
  close(): Promise<void>;
}

export function createToolset(thread: Thread, input: unknown): Toolset {
  const { agent } = thread;
  const terminal = terminalToolsOf(thread, input);
  const opened: OpenTools[] = [];
  let tools: Promise<Map<string, Tool>> | undefined;
  const toolset: Toolset = {
    terminal,
    tools(): Promise<Map<string, Tool>> {
      tools ??= openTools(thread, toolset, opened);
      return tools;
    },
    async setup(): Promise<RequestSetup> {
      const kept = recorded(thread, "setup").find((setup) => setup.agent === agent.name);
      const { system, tools } = kept ?? (await renderSetup(thread, toolset));
      const schema = answerSchemaOf(agent);
      const outputSchema = schema && toJsonSchema(schema);
      return { system, tools, outputSchema, webSearch: agent.definition.webSearch && true };
    },
    async close(): Promise<void> {
      await Promise.all(opened.map((source) => source.close()));
    },
  };
  return toolset;
}

async function openTools(
  { run, agent, signal }: Thread,
  { terminal }: Toolset,
  opened: OpenTools[],
): Promise<Map<string, Tool>> {
  const { tools: listed = [], memory } = agent.definition;
  const lists = await Promise.allSettled(
    listed.map(async (item) => {
      if (!("open" in item)) return [item];
      const source = await item.open({ signal, mcp: run.mcp });
      opened.push(source);
      return source.tools;
    }),
  );
  const own = lists.flatMap((list) => {
    if (list.status === "fulfilled") return list.value;
    throw new RunError("tool_source_error", messageOf(list.reason), { cause: list.reason });
  });

  const tools = new Map<string, Tool>();
  const terminalTools = [...terminal.values()].map((one) => one.tool);
  for (const tool of [...own, ...(memory ? memoryTools : []), ...terminalTools]) {
    if (tools.has(tool.name)) {
      throw new RunError(
        "unsupported",
        `The agent "${agent.name}" has two tools named "${tool.name}".`,
      );
    }
    tools.set(tool.name, tool);
  }
  return tools;
}

async function renderSetup(thread: Thread, toolset: Toolset): Promise<EntryOf<"setup">> {
  const { run, signal } = thread;
  const { name, definition } = thread.agent;
  const { instructions = "" } = definition;
  const own =
    typeof instructions === "string"
      ? instructions
      : await unlessAborted(signal, () => instructions(run.context));
  const notes = definition.memory ? describeMemory(await run.memory(name).list()) : "";
  const tools = [...(await toolset.tools()).values()].map((tool) => ({
    name: tool.name,
    description: tool.description,
    parameters: tool.jsonSchema,
    ...(toolset.terminal.has(tool.name) && { endsTurn: true }),
  }));
  const system = [own, notes].filter(Boolean).join("\n\n");
  // Nothing depends on it until a reply does, so it is stored with the first reply.
  return note(thread, { type: "setup", agent: name, system, tools });
}

/** A tool whose success ends an agent's part in the turn. */
export type TerminalTool =
  | { type: "handoff"; tool: Tool; target: AnyAgent; input: unknown }
  | { type: "question"; tool: Tool };

const handoffArguments = z.object({
  note: z.string().optional().describe("What the other agent should know"),
});

export const questionArguments = z.object({ question: z.string().regex(/\S/) });

const askUser: TerminalTool = {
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

function terminalToolsOf(thread: Thread, input: unknown): Map<string, TerminalTool> {
  const { agent } = thread;
  const { output, finish } = agent.definition;
  const terminal = handoffsOf(agent)
    .filter((target) => thread.run.allowsAgent?.(target.name) ?? true)
    .map((target) => handoffTool(target, input));
  // An agent that answers in text can simply ask. One with a fixed output needs a way to.
  const inSession = thread.scope === ROOT && thread.run.history !== undefined;
  if (inSession && (output || finish)) terminal.push(askUser);
  return new Map(terminal.map((one) => [one.tool.name, one]));
}

function handoffTool(target: AnyAgent, original: unknown): TerminalTool {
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
