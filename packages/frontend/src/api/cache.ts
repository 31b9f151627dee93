import { ApiError } from "@faregate/client";
import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { identity, signOut } from "./identity.ts";

export const cache: QueryClient = new QueryClient({
  // The client retries. "always", because the local stack works with no network.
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
  // A write can change a balance, a list and a page at once, and few queries are ever on screen.
  mutationCache: new MutationCache({ onSettled: refresh }),
});

export function refresh(): void {
  void cache.invalidateQueries({ predicate: ({ queryKey }) => queryKey[0] !== "catalog" });
}

identity.subscribe(() =>
  cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== "catalog" }),
);
