import type { Catalog } from "@faregate/client";
import { type ReactNode, useState } from "react";
import { PlanCards } from "../account/plan-cards.tsx";
import { Playground } from "../agents/playground.tsx";
import { nameOf } from "../api/names.ts";
import { count } from "../format/numbers.ts";
import { SegmentedControl } from "../ui/segmented-control.tsx";

export function TrialSection({
  catalog: { agents, trial, brand },
}: {
  catalog: Catalog;
}): ReactNode {
  const offered = agents.filter(({ id }) => trial?.agents.includes(id));
  const [picked, pick] = useState<string>();
  // A structured answer shows best what the product does.
  const agent =
    offered.find((one) => nameOf(one) === picked) ??
    offered.find(({ output_schema }) => output_schema) ??
    offered[0];
  if (!agent || !trial) return null;
  return (
    <section className="stack">
      <div className="page-head">
        <div className="page-title">
          <h2 className="section-title">Try it now</h2>
          <p className="muted">
            {count(trial.runs, "free run")} a day, with {!brand && "no key and "}no account.
          </p>
        </div>
        {offered.length > 1 && (
          <SegmentedControl
            name="Agent to try"
            options={offered.map(nameOf)}
            value={nameOf(agent)}
            onChange={pick}
          />
        )}
      </div>
      <Playground key={agent.id} agent={agent} trial brief />
    </section>
  );
}

export function OffersSection({ catalog }: { catalog: Catalog }): ReactNode {
  if (catalog.plans.length + catalog.packs.length === 0) return null;
  return (
    <section className="stack">
      <h2 className="section-title">{catalog.plans.length > 0 ? "Plans" : "Credits"}</h2>
      <PlanCards catalog={catalog} />
    </section>
  );
}
