import type { Agent } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { History, MessagesSquare, Pencil } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { nameOf } from "../api/names.ts";
import { useAgent } from "../api/queries.ts";
import { useBrand, useOnlyAgent } from "../api/shop.ts";
import { navigate } from "../app/location.ts";
import { RunsTable } from "../runs/runs-table.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { LoadedPage } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { Playground } from "./playground.tsx";

export function AgentPage({ id }: { id: string }): ReactNode {
  return <LoadedPage query={useAgent(id)}>{(agent) => <Details agent={agent} />}</LoadedPage>;
}

function Details({ agent }: { agent: Agent }): ReactNode {
  const brand = useBrand();
  const isHome = useOnlyAgent()?.id === agent.id;
  const chatting = useMutation({
    mutationFn: () => api().sessions.create({ agent: agent.id }),
    onSuccess: ({ id }) => navigate(`/sessions/${id}`),
  });
  const actions = (
    <>
      {!brand && (
        <a className="button" href={`#/runs?agent=${agent.id}`}>
          Past runs
        </a>
      )}
      <Button icon={MessagesSquare} busy={chatting.isPending} onClick={() => chatting.mutate()}>
        Chat
      </Button>
      {!agent.built_in && (
        <>
          <a className="button" href={`#/agents/${agent.id}/versions`}>
            Versions
          </a>
          <a className="button" href={`#/agents/${agent.id}/edit`}>
            <Pencil />
            Edit
          </a>
        </>
      )}
    </>
  );
  return (
    <Page
      title={nameOf(agent)}
      about={agent.description}
      back={isHome ? undefined : { href: "#/agents", name: "Agents" }}
      badge={!agent.built_in && <Badge>Version {agent.version}</Badge>}
      actions={actions}
    >
      {chatting.error && <ErrorNotice error={chatting.error} />}
      <Playground agent={agent}>{brand && <PastRuns agent={agent.id} />}</Playground>
    </Page>
  );
}

function PastRuns({ agent }: { agent: string }): ReactNode {
  return (
    <Card flush title="History">
      <RunsTable
        filter={{ agent, limit: 5 }}
        empty={<Empty icon={History} title="Your results will be kept here" />}
      />
    </Card>
  );
}
