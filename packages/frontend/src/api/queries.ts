import type { Account, Agent, Catalog } from "@faregate/client";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { api, identity } from "./identity.ts";

export function useCatalog(): UseQueryResult<Catalog> {
  return useQuery({ queryKey: ["catalog"], queryFn: () => api().catalog(), staleTime: 30_000 });
}

export function useAccount(refetchInterval?: number): UseQueryResult<Account> {
  const enabled = identity.get().role === "account";
  return useQuery({
    queryKey: ["account"],
    queryFn: () => api().account.get(),
    enabled,
    refetchInterval,
  });
}

/** The account's own agents and the built-in ones. A visitor sees those of the catalog. */
export function useAgents(): UseQueryResult<Agent[]> {
  return useQuery({
    queryKey: ["agents"],
    queryFn: async () =>
      identity.get().role === "account"
        ? api().agents.list({ limit: 100 }).all()
        : (await api().catalog()).agents,
    staleTime: 30_000,
  });
}

export function useAgent(id: string): UseQueryResult<Agent> {
  return useQuery({ queryKey: ["agent", id], queryFn: () => api().agents.get(id) });
}
