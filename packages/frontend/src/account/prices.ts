import type { Prices } from "@faregate/client";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { api } from "../api/identity.ts";

/** It is kept under the catalog's key, since it too is the same for everyone. */
export function usePrices(): UseQueryResult<Prices> {
  return useQuery({
    queryKey: ["catalog", "prices"],
    queryFn: () => api().billing.prices(),
    staleTime: 30_000,
  });
}

/** A whole price has no decimals, and a credit's may be a small part of a cent. */
export function money(amount: number, currency: string): string {
  return amount.toLocaleString("en-US", {
    style: "currency",
    currency,
    ...(amount > 0 && amount < 0.1 && { maximumFractionDigits: 4 }),
    ...(Number.isInteger(amount) && { maximumFractionDigits: 0 }),
  });
}
