import type { ReactNode } from "react";
import { useCatalog } from "../api/queries.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { PlanCards } from "./plan-cards.tsx";

export function PlansPage(): ReactNode {
  return (
    <Page
      title="Plans"
      about="Runs are paid for in credits. A run that ends in an error costs nothing."
    >
      <h2 className="unseen">What is on offer</h2>
      <Loaded query={useCatalog()}>{(catalog) => <PlanCards catalog={catalog} />}</Loaded>
    </Page>
  );
}
