import type * as Wire from "@faregate/metadata";
import { AGENT_NAME } from "../../engine/agent.ts";
import type { Memory } from "../../engine/tools/memory.ts";
import type { Ports } from "../../ports/ports.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";

type MemoryPorts = Pick<Ports, "memories" | "storedAgents">;

type Owner = { accountId: string; agent: string };

export async function listNotes(ports: MemoryPorts, owner: Owner): Promise<Wire.MemoryNote[]> {
  const memory = await memoryOf(ports, owner);
  return (await memory.list()).map(({ key, value }) => ({ id: key, value }));
}

/** Erases one note, or with no key, all that the agent remembers about the account. */
export async function eraseNotes(ports: MemoryPorts, owner: Owner, key?: string): Promise<void> {
  const memory = await memoryOf(ports, owner);
  const notes = (await memory.list()).filter((note) => key === undefined || note.key === key);
  if (key !== undefined && notes.length === 0) throw notFound("note", key);
  await Promise.all(notes.map((note) => memory.delete(note.key)));
}

/** Any name will do: a nested agent, or one that is no longer deployed, may have left notes. */
async function memoryOf(ports: MemoryPorts, { accountId, agent }: Owner): Promise<Memory> {
  const head = isId("agent", agent) ? await ports.storedAgents.get(agent) : undefined;
  if (!AGENT_NAME.test(agent) && head?.accountId !== accountId) throw notFound("agent", agent);
  return ports.memories(accountId, agent);
}
