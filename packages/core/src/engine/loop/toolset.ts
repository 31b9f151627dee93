import { unlessAborted } from "../../shared/abort.ts";
import { messageOf, RunError } from "../../shared/errors.ts";
import type { AnyAgent } from "../agent.ts";
import type { RequestSetup } from "../history/history.ts";
import type { EntryOf } from "../journal/entry.ts";
import { type OpenTools, type Tool, toJsonSchema } from "../tool.ts";
import { describeMemory, memoryTools } from "../tools/memory.ts";
import { answerSchemaOf } from "./answer.ts";
import { type TerminalTool, terminalToolsOf } from "./exits.ts";
import { note, recorded, type Thread } from "./thread.ts";

/** What an agent works with. Its tools are opened on first need, so a replay starts no server. */
export interface Toolset {
  agent: AnyAgent;
  exits: Map<string, TerminalTool>;
  tools(): Promise<Map<string, Tool>>;
  setup(): Promise<RequestSetup>;
  close(): Promise<void>;
}

export function createToolset(thread: Thread, agent: AnyAgent, input: unknown): Toolset {
  const exits = terminalToolsOf(thread, agent, input);
  const opened: OpenTools[] = [];
  let tools: Promise<Map<string, Tool>> | undefined;
  const toolset: Toolset = {
    agent,
    exits,
    tools(): Promise<Map<string, Tool>> {
      tools ??= openTools(thread, toolset, opened);
      return tools;
    },
    async setup(): Promise<RequestSetup> {
      const kept = recorded(thread, "setup").find((setup) => setup.agent === agent.name);
      const { system, tools } = kept ?? (await renderSetup(thread, toolset));
      const schema = answerSchemaOf(agent);
      const outputSchema = schema && toJsonSchema(schema);
      return { system, tools, outputSchema, webSearch: agent.definition.webSearch };
    },
    async close(): Promise<void> {
      await Promise.all(opened.map((source) => source.close()));
    },
  };
  return toolset;
}

async function openTools(
  { run, signal }: Thread,
  { agent, exits }: Toolset,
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
  const leaving = [...exits.values()].map((exit) => exit.tool);
  for (const tool of [...own, ...(memory ? memoryTools : []), ...leaving]) {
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
  const { name, definition } = toolset.agent;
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
    ...(toolset.exits.has(tool.name) && { endsTurn: true }),
  }));
  const system = [own, notes].filter(Boolean).join("\n\n");
  // Nothing depends on it until a reply does, so it is stored with the first reply.
  return note(thread, { type: "setup", agent: name, system, tools });
}
