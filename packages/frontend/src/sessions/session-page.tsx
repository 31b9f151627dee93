import type { Item, Session } from "@faregate/client";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { useAgentNames } from "../api/names.ts";
import { pretty } from "../format/json.ts";
import { number } from "../format/numbers.ts";
import { shortId } from "../format/words.ts";
import { FilesCard } from "../runs/files-card.tsx";
import { Status } from "../ui/badge.tsx";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Facts } from "../ui/figures.tsx";
import { Id } from "../ui/id.tsx";
import { LoadedPage } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { Time } from "../ui/time.tsx";
import { Chat } from "./chat.tsx";
import { SessionActions } from "./session-actions.tsx";

/** Reads the session first: if it is idle, the history read after it has the whole last turn. */
async function load(id: string): Promise<{ session: Session; history: Item[] }> {
  const session = await api().sessions.get(id);
  return { session, history: await api().sessions.items(id).all() };
}

export function SessionPage({ id }: { id: string }): ReactNode {
  const query = useQuery({
    queryKey: ["session", id],
    queryFn: () => load(id),
    refetchInterval: ({ state }) => state.data?.session.status === "processing" && 5000,
  });
  return (
    <LoadedPage query={query}>
      {({ session, history }) => (
        <Page
          title={session.title ?? "Untitled session"}
          back={{ href: "#/sessions", name: "Sessions" }}
          badge={<Status status={session.status} />}
          actions={<SessionActions session={session} />}
        >
          <div className="split aside">
            <Chat session={session} history={history} />
            <div className="stack">
              <Details session={session} />
              <FilesCard owner="sessions" id={id} />
              <Card title="State">
                {session.state == null ? (
                  <p className="muted">None. A run that your own code drives can set it.</p>
                ) : (
                  <Code text={pretty(session.state)} />
                )}
              </Card>
            </div>
          </div>
        </Page>
      )}
    </LoadedPage>
  );
}

function Details({ session }: { session: Session }): ReactNode {
  const agentName = useAgentNames();
  const { id, agent_id, forked_from, usage, metadata, expires_at } = session;
  return (
    <Card title="Details">
      <Facts
        facts={{
          Session: <Id id={id} />,
          Agent: (
            <a href={`#/agents/${agent_id}`}>
              {agentName(agent_id)}, version {session.agent_version}
            </a>
          ),
          "Forked from": forked_from && (
            <a href={`#/sessions/${forked_from}`}>{shortId(forked_from)}</a>
          ),
          Tokens: `${number(usage.input_tokens)} in, ${number(usage.output_tokens)} out`,
          Started: <Time at={session.created_at} />,
          Expires: expires_at && <Time at={expires_at} />,
          Runs: <a href={`#/runs?session=${id}`}>See every turn</a>,
        }}
      />
      {Object.keys(metadata).length > 0 && <Code text={pretty({ metadata })} />}
    </Card>
  );
}
