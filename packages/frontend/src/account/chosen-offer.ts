import type { Catalog, CreateCheckout } from "@faregate/client";
import { useEffect } from "react";
import { currentLocation, navigate } from "../app/location.ts";

// A visitor's choice of a plan or pack travels through sign-in in the address.

/** Where a visitor goes to buy this: to sign in, and from there to the checkout. */
export function linkToBuy(offer: CreateCheckout, { signup }: Catalog): string {
  const chosen = new URLSearchParams(
    Object.entries(offer).map(([name, value]) => [name, String(value)]),
  );
  return `#/${signup ? "sign-up" : "sign-in"}?${new URLSearchParams({ next: `/plans?${chosen}` })}`;
}

/** Calls `buy` with the offer in the address, once the account is known. */
export function useChosenOffer(
  { plans, packs, billing }: Catalog,
  isReady: boolean,
  buy: (offer: CreateCheckout) => void,
): void {
  useEffect(() => {
    const { query } = currentLocation();
    const plan = plans.find(({ id }) => id === query.get("plan"))?.id;
    const pack = packs.find(({ id }) => id === query.get("pack"))?.id;
    if (!isReady || !(plan || pack)) return;
    // Otherwise going back from the checkout would lead straight to it again.
    navigate("/plans", { replace: true });
    const interval = query.get("interval") === "year" ? "year" : "month";
    if (billing) buy(plan ? { plan, interval } : { pack });
  }, [plans, packs, billing, isReady, buy]);
}
