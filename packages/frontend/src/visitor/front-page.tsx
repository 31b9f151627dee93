import type { Catalog } from "@faregate/client";
import { type ReactNode, useState } from "react";
import { PlanCards } from "../account/plan-cards.tsx";
import { AgentTiles } from "../agents/agent-tiles.tsx";
import { Playground } from "../agents/playground.tsx";
import { API_URL } from "../api/identity.ts";
import { nameOf } from "../api/names.ts";
import { useCatalog } from "../api/queries.ts";
import { count } from "../format/numbers.ts";
import { Loaded } from "../ui/loaded.tsx";
import { useTitle } from "../ui/page.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";

export function FrontPage(): ReactNode {
  useTitle("AI agents as an API");
  const query = useCatalog();
  return (
    <div className="front">
      <div className="hero">
        <h1>
          Put an AI agent to work with <span>one request</span>
        </h1>
        <p>
          Send JSON, and get back an answer that your code can use. An accepted run is never lost,
          and is charged exactly once.
        </p>
        <div className="row">
          <a
            className="button primary"
            href={query.data?.signup === false ? "#/sign-in" : "#/sign-up"}
          >
            {query.data?.signup === false ? "Sign in" : "Get an API key"}
          </a>
          <a className="button" href={`${API_URL}/docs`}>
            Read the reference
          </a>
        </div>
      </div>
      <Loaded query={query}>
        {(catalog) => (
          <>
            <Trial catalog={catalog} />
            <section className="stack">
              <h2 className="section-title">Agents</h2>
              <AgentTiles agents={catalog.agents} />
            </section>
            {catalog.plans.length + catalog.packs.length > 0 && (
              <section className="stack">
                <h2 className="section-title">{catalog.plans.length > 0 ? "Plans" : "Credits"}</h2>
                <PlanCards catalog={catalog} />
              </section>
            )}
          </>
        )}
      </Loaded>
    </div>
  );
}

function Trial({ catalog: { agents, trial } }: { catalog: Catalog }): ReactNode {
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
            {count(trial.runs, "free run")} a day, with no key and no account.
          </p>
        </div>
        <SegmentedControl
          name="Agent to try"
          options={offered.map(nameOf)}
          value={nameOf(agent)}
          onChange={pick}
        />
      </div>
      <Playground key={agent.id} agent={agent} trial brief />
    </section>
  );
}
