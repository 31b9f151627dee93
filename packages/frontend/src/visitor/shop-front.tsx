import type { Catalog } from "@faregate/client";
import type { ReactNode } from "react";
import { AgentTiles } from "../agents/agent-tiles.tsx";
import { useOnlyAgent } from "../api/shop.ts";
import { useTitle } from "../ui/page.tsx";
import { OffersSection, TrialSection } from "./front-sections.tsx";

interface Props {
  catalog: Catalog;
  brand: NonNullable<Catalog["brand"]>;
}

/** The front page of a shop that has a brand. */
export function ShopFront({ catalog, brand }: Props): ReactNode {
  useTitle(brand.tagline);
  const only = useOnlyAgent();
  const hasTrial = Boolean(catalog.trial?.agents.length);
  return (
    <div className="front">
      <div className="hero shop">
        <h1>{brand.tagline ?? brand.name}</h1>
        {only?.description && <p>{only.description}</p>}
        {!hasTrial && (
          <div className="row">
            <a className="button primary" href={catalog.signup ? "#/sign-up" : "#/sign-in"}>
              {catalog.signup ? "Get started" : "Sign in"}
            </a>
          </div>
        )}
      </div>
      <TrialSection catalog={catalog} />
      {!only && (
        <section className="stack">
          <h2 className="section-title">Agents</h2>
          <AgentTiles agents={catalog.agents} />
        </section>
      )}
      <OffersSection catalog={catalog} />
    </div>
  );
}
