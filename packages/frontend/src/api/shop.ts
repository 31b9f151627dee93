import type { Agent, Catalog } from "@faregate/client";
import { useCatalog } from "./queries.ts";

/** With a brand, the console is a shop for buyers. Without one, it speaks to developers. */
export function useBrand(): Catalog["brand"] {
  return useCatalog().data?.brand ?? null;
}

/** The agent on sale, if there is just one. */
export function useOnlyAgent(): Agent | undefined {
  const agents = useCatalog().data?.agents;
  return agents?.length === 1 ? agents[0] : undefined;
}

/** Where a customer goes to start a run. */
export function useHomePath(): string {
  const only = useOnlyAgent();
  return only ? `/agents/${only.id}` : "/agents";
}

/** The list of runs, by the name that it has here. */
export function useRunsName(): string {
  return useBrand() ? "History" : "Runs";
}
