import type { Agent } from "@faregate/client";
import { label, shortId } from "../format/words.ts";
import { useAgents, useCatalog } from "./queries.ts";

export function nameOf({ built_in, name }: Agent): string {
  return built_in ? label(name) : name;
}

/** Names an agent by its id, also one that has been deleted. */
export function useAgentNames(): (id: string) => string {
  const { data: agents } = useAgents();
  return (id) => {
    const agent = agents?.find((one) => one.id === id);
    return agent ? nameOf(agent) : agentLabel(id);
  };
}

export function agentLabel(id: string): string {
  return id.startsWith("agent_") ? shortId(id) : label(id);
}

export function usePlanNames(): (id: string | null) => string {
  const { data: catalog } = useCatalog();
  return (id) => catalog?.plans.find((plan) => plan.id === id)?.name ?? id ?? "No plan";
}
