import type { Agent } from "@faregate/client";
import { useQuery } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { useAgent, useCatalog } from "../api/queries.ts";
import { navigate } from "../app/location.ts";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Loaded, LoadedPage } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Editor } from "./editor.tsx";

export function NewAgentPage(): ReactNode {
  return (
    <Page
      title="New agent"
      about="It gets its own endpoint as soon as you create it."
      back={{ href: "#/agents", name: "Agents" }}
    >
      <LoadedEditor />
    </Page>
  );
}

export function EditAgentPage({ id }: { id: string }): ReactNode {
  const [deleting, setDeleting] = useState(false);
  return (
    <LoadedPage query={useAgent(id)}>
      {(agent) => (
        <Page
          title="Edit agent"
          back={{ href: `#/agents/${id}`, name: agent.name }}
          actions={
            !agent.built_in && (
              <Button icon={Trash2} onClick={() => setDeleting(true)}>
                Delete
              </Button>
            )
          }
        >
          {agent.built_in ? (
            <Notice>This agent is written in code, and changes only with a deploy.</Notice>
          ) : (
            <LoadedEditor agent={agent} />
          )}
          {deleting && (
            <Confirm
              title={`Delete ${agent.name}?`}
              verb="Delete"
              act={() =>
                api()
                  .agents.delete(id)
                  .then(() => navigate("/agents"))
              }
              onClose={() => setDeleting(false)}
            >
              <p>Its endpoint stops working. Its sessions go on.</p>
            </Confirm>
          )}
        </Page>
      )}
    </LoadedPage>
  );
}

function LoadedEditor({ agent }: { agent?: Agent }): ReactNode {
  const catalog = useCatalog();
  const query = useQuery({
    queryKey: ["environments"],
    queryFn: () => api().agents.environments().all(),
  });
  if (catalog.data?.stored_agents === false)
    return <Notice>This service does not offer agents of your own.</Notice>;
  return (
    <Loaded query={query}>
      {(environments) => <Editor agent={agent} environments={environments} />}
    </Loaded>
  );
}
