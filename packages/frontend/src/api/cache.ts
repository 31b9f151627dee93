import { ApiError } from "@faregate/client";
import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { identity, signOut } from "./identity.ts";

export const cache: QueryClient = new QueryClient({
  // No retries here, since the client has its own. "always": the local stack works offline.
  defaultOptions: {
    queries: { retry: false, networkMode: "always" },
    mutations: { networkMode: "always" },
  },
  queryCache: new QueryCache({
    onError(error): void {
      const isRefused = error instanceof ApiError && error.type === "authentication_error";
      if (isRefused && identity.get().key) signOut({ revoked: true });
    },
  }),
  // Refetch everything: a write can affect many queries, and few are on screen at once.
  mutationCache: new MutationCache({ onSettled: refresh }),
});

export function refresh(): void {
  void cache.invalidateQueries({ predicate: ({ queryKey }) => queryKey[0] !== "catalog" });
}

identity.subscribe(() =>
  cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== "catalog" }),
);
