import type { Catalog } from "@faregate/client";
import type { ReactNode } from "react";
import { AgentTiles } from "../agents/agent-tiles.tsx";
import { API_URL } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { Loaded } from "../ui/loaded.tsx";
import { useTitle } from "../ui/page.tsx";
import { OffersSection, TrialSection } from "./front-sections.tsx";
import { ShopFront } from "./shop-front.tsx";

export function FrontPage(): ReactNode {
  return (
    <Loaded query={useCatalog()}>
      {(catalog) =>
        catalog.brand ? (
          <ShopFront catalog={catalog} brand={catalog.brand} />
        ) : (
          <ApiFront catalog={catalog} />
        )
      }
    </Loaded>
  );
}

/** With no brand, what is on sale is the API. */
function ApiFront({ catalog }: { catalog: Catalog }): ReactNode {
  useTitle("AI agents as an API");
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
          <a className="button primary" href={catalog.signup ? "#/sign-up" : "#/sign-in"}>
            {catalog.signup ? "Get an API key" : "Sign in"}
          </a>
          <a className="button" href={`${API_URL}/docs`}>
            Read the reference
          </a>
        </div>
      </div>
      <TrialSection catalog={catalog} />
      <section className="stack">
        <h2 className="section-title">Agents</h2>
        <AgentTiles agents={catalog.agents} />
      </section>
      <OffersSection catalog={catalog} />
    </div>
  );
}
