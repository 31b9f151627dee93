import { type ReactNode, useEffect } from "react";
import { AccountPage } from "../account/account-page.tsx";
import { KeysPage } from "../account/keys-page.tsx";
import { PlansPage } from "../account/plans-page.tsx";
import { AccountsPage } from "../admin/accounts-page.tsx";
import { CustomerPage } from "../admin/customer-page.tsx";
import { MarginsPage } from "../admin/margins-page.tsx";
import { AgentPage } from "../agents/agent-page.tsx";
import { AgentsPage } from "../agents/agents-page.tsx";
import type { Role } from "../api/identity.ts";
import { useHomePath } from "../api/shop.ts";
import { EditAgentPage, NewAgentPage } from "../editor/editor-page.tsx";
import { VersionsPage } from "../editor/versions-page.tsx";
import { RunPage } from "../runs/run-page.tsx";
import { RunsPage } from "../runs/runs-page.tsx";
import { SessionPage } from "../sessions/session-page.tsx";
import { SessionsPage } from "../sessions/sessions-page.tsx";
import { NotFound } from "../ui/not-found.tsx";
import { FrontPage } from "../visitor/front-page.tsx";
import { destinationOf, SignInPage } from "../visitor/sign-in-page.tsx";
import { SignUpPage } from "../visitor/sign-up-page.tsx";
import { TrialPage } from "../visitor/trial-page.tsx";
import { currentLocation, navigate } from "./location.ts";

type Routes = Record<string, (id: string) => ReactNode>;

const ROUTES: Record<Role, Routes> = {
  visitor: {
    "/": () => <FrontPage />,
    "/agents/:id": (id) => <TrialPage id={id} />,
    "/plans": () => <PlansPage />,
    "/sign-in": () => <SignInPage />,
    "/sign-up": () => <SignUpPage />,
  },
  account: {
    "/": () => <Home />,
    "/sign-in": () => <SignInPage />,
    "/sign-up": () => <Redirect to={destinationOf(currentLocation().query)} />,
    "/agents": () => <AgentsPage />,
    "/new-agent": () => <NewAgentPage />,
    "/agents/:id": (id) => <AgentPage id={id} />,
    "/agents/:id/edit": (id) => <EditAgentPage id={id} />,
    "/agents/:id/versions": (id) => <VersionsPage id={id} />,
    "/runs": () => <RunsPage />,
    "/runs/:id": (id) => <RunPage id={id} />,
    "/sessions": () => <SessionsPage />,
    "/sessions/:id": (id) => <SessionPage id={id} />,
    "/account": () => <AccountPage />,
    "/keys": () => <KeysPage />,
    "/plans": () => <PlansPage />,
  },
  admin: {
    "/": () => <Redirect to="/admin/accounts" />,
    "/sign-in": () => <SignInPage />,
    "/admin/accounts": () => <AccountsPage />,
    "/admin/accounts/:id": (id) => <CustomerPage id={id} />,
    "/admin/margins": () => <MarginsPage />,
  },
};

/** A page that needs a key asks for one in place, so that the address survives the sign-in. */
export function pageAt(path: string, role: Role): ReactNode {
  const page = match(ROUTES[role], path);
  if (page) return page;
  if (!match({ ...ROUTES.account, ...ROUTES.admin }, path)) return <NotFound />;
  return role === "visitor" ? <SignInPage /> : <Redirect to="/" />;
}

function match(routes: Routes, path: string): ReactNode {
  for (const [pattern, page] of Object.entries(routes)) {
    const found = new RegExp(`^${pattern.replace(":id", "([\\w-]+)")}/?$`).exec(path);
    if (found) return page(found[1] ?? "");
  }
  return undefined;
}

function Home(): ReactNode {
  return <Redirect to={useHomePath()} />;
}

function Redirect({ to }: { to: string }): ReactNode {
  useEffect(() => navigate(to, { replace: true }), [to]);
  return null;
}
