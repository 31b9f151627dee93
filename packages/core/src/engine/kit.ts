import { unlessAborted } from "./abort.ts";
import type { AnyAgent } from "./agent.ts";
import { answerSchemaOf } from "./answer.ts";
import type { EntryOf } from "./entry.ts";
import { messageOf, RunError } from "./errors.ts";
import { type Exit, exitsOf } from "./exits.ts";
import type { Frame } from "./history.ts";
import { describeMemory, memoryTools } from "./memory.ts";
import { note, recorded, type Thread } from "./thread.ts";
import { type OpenTools, type Tool, toJsonSchema } from "./tool.ts";

/** What an agent works with. Its tools are opened on first need, so a replay starts no server. */
export interface Kit {
  agent: AnyAgent;
  exits: Map<string, Exit>;
  tools(): Promise<Map<string, Tool>>;
  frame(): Promise<Frame>;
  close(): Promise<void>;
}

export function kitFor(thread: Thread, agent: AnyAgent, input: unknown): Kit {
  const exits = exitsOf(thread, agent, input);
  const opened: OpenTools[] = [];
  let tools: Promise<Map<string, Tool>> | undefined;
  const kit: Kit = {
    agent,
    exits,
    tools(): Promise<Map<string, Tool>> {
      tools ??= openTools(thread, kit, opened);
      return tools;
    },
    async frame(): Promise<Frame> {
      const kept = recorded(thread, "setup").find((setup) => setup.agent === agent.name);
      const { system, tools } = kept ?? (await renderSetup(thread, kit));
      const schema = answerSchemaOf(agent);
      const outputSchema = schema && toJsonSchema(schema);
      return { system, tools, outputSchema, webSearch: agent.definition.webSearch };
    },
    async close(): Promise<void> {
      await Promise.all(opened.map((source) => source.close()));
    },
  };
  return kit;
}

async function openTools(
  { run, signal }: Thread,
  { agent, exits }: Kit,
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

async function renderSetup(thread: Thread, kit: Kit): Promise<EntryOf<"setup">> {
  const { run, signal } = thread;
  const { name, definition } = kit.agent;
  const { instructions = "" } = definition;
  const own =
    typeof instructions === "string"
      ? instructions
      : await unlessAborted(signal, () => instructions(run.context));
  const notes = definition.memory ? describeMemory(await run.memory(name).list()) : "";
  const tools = [...(await kit.tools()).values()].map((tool) => ({
    name: tool.name,
    description: tool.description,
    parameters: tool.jsonSchema,
    ...(kit.exits.has(tool.name) && { endsTurn: true }),
  }));
  const system = [own, notes].filter(Boolean).join("\n\n");
  // Nothing depends on it until a reply does, so it is stored with the first reply.
  return note(thread, { type: "setup", agent: name, system, tools });
}
