import type { Agent } from "@faregate/client";
import type { ReactNode } from "react";
import { nameOf } from "../api/names.ts";
import { useBrand } from "../api/shop.ts";
import { count } from "../format/numbers.ts";
import { shortId } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";

export function priceOf({ price: { metered, credits } }: Agent): string {
  return `${metered ? "Up to " : ""}${count(credits, "credit")} a run`;
}

export function AgentTiles({ agents }: { agents: Agent[] }): ReactNode {
  const brand = useBrand();
  return (
    <ul className="tiles">
      {agents.map((agent) => (
        <li key={agent.id} className="card tile">
          <div className="row unbroken">
            <span className="glyph" aria-hidden="true">
              {[...nameOf(agent)][0]}
            </span>
            <h3>
              <a className="cover" href={`#/agents/${agent.id}`}>
                {nameOf(agent)}
              </a>
            </h3>
          </div>
          <p className="muted">{agent.description ?? "No description."}</p>
          <div className="tile-foot">
            {!brand && <code>POST /{shortId(agent.id)}</code>}
            <Badge>{priceOf(agent)}</Badge>
          </div>
        </li>
      ))}
    </ul>
  );
}
