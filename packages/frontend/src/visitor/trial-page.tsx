import type { ReactNode } from "react";
import { Playground } from "../agents/playground.tsx";
import { nameOf } from "../api/names.ts";
import { useCatalog } from "../api/queries.ts";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { SignInPage } from "./sign-in-page.tsx";

export function TrialPage({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useCatalog()}>
      {({ agents, trial }) => {
        const agent = agents.find((one) => one.id === id);
        if (!agent || !trial?.agents.includes(id)) return <SignInPage />;
        return (
          <Page title={nameOf(agent)} about={agent.description} back={{ href: "#/", name: "Home" }}>
            <Playground agent={agent} trial />
          </Page>
        );
      }}
    </Loaded>
  );
}
