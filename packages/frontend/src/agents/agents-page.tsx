import { Bot, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { useAgents, useCatalog } from "../api/queries.ts";
import { useBrand } from "../api/shop.ts";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { AgentTiles } from "./agent-tiles.tsx";

export function AgentsPage(): ReactNode {
  const brand = useBrand();
  const offersOwn = useCatalog().data?.stored_agents === true;
  const create = offersOwn && (
    <a className="button primary" href="#/new-agent">
      <Plus />
      New agent
    </a>
  );
  return (
    <Page
      title="Agents"
      about={
        brand ? "Choose one to start." : "Try one here, then make the same call from your code."
      }
      actions={create}
    >
      <Loaded query={useAgents()}>
        {(agents) => {
          const stored = agents.filter(({ built_in }) => !built_in);
          return (
            <>
              <section className="stack">
                <h2 className={offersOwn ? "section-title" : "unseen"}>
                  {brand ? `From ${brand.name}` : "Built in"}
                </h2>
                <AgentTiles agents={agents.filter(({ built_in }) => built_in)} />
              </section>
              {offersOwn && (
                <section className="stack">
                  <h2 className="section-title">Yours</h2>
                  {stored.length > 0 ? (
                    <AgentTiles agents={stored} />
                  ) : (
                    <div className="card">
                      <Empty icon={Bot} title="No agents of your own yet">
                        Write instructions and pick tools. The agent gets its own endpoint, and
                        every edit is kept as a version.
                      </Empty>
                    </div>
                  )}
                </section>
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
