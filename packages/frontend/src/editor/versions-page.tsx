import type { Agent } from "@faregate/client";
import { useQuery } from "@tanstack/react-query";
import { History } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { setQuery, useLocation } from "../app/location.ts";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { Select } from "../ui/select.tsx";
import { Table } from "../ui/table.tsx";
import { Time } from "../ui/time.tsx";
import { Changes } from "./changes.tsx";
import { definitionOf, TITLES } from "./fields.ts";
import { changedFields } from "./merge.ts";

export function VersionsPage({ id }: { id: string }): ReactNode {
  const query = useQuery({
    queryKey: ["versions", id],
    queryFn: () => api().agents.versions(id, { limit: 100 }).all(),
  });
  return (
    <Page
      title="Versions"
      back={{ href: `#/agents/${id}`, name: query.data?.[0]?.name ?? "Agent" }}
    >
      <Loaded query={query}>
        {(versions) => (
          <div className="split">
            <Card flush title="History">
              <Table
                rows={versions}
                keyOf={({ version }) => String(version)}
                columns={[
                  {
                    name: "Version",
                    cell: ({ version }) => (
                      <a className="cover" href={`#/agents/${id}/versions?to=${version}`}>
                        Version {version}
                      </a>
                    ),
                  },
                  {
                    name: "Changed",
                    kind: "main",
                    cell: (one) => summaryOf(versions[versions.indexOf(one) + 1], one),
                  },
                  {
                    name: "Saved",
                    minor: true,
                    cell: ({ updated_at }) => updated_at && <Time at={updated_at} />,
                  },
                ]}
              />
            </Card>
            <Comparison versions={versions} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function summaryOf(before: Agent | undefined, after: Agent): string {
  if (!before) return "Created";
  return (
    changedFields(definitionOf(before), definitionOf(after))
      .map((name) => TITLES[name])
      .join(", ") || "Nothing"
  );
}

function Comparison({ versions }: { versions: Agent[] }): ReactNode {
  const { query } = useLocation();
  const numbered = (wanted: unknown): Agent | undefined =>
    versions.find(({ version }) => version === Number(wanted));
  const to = numbered(query.get("to")) ?? versions[0];
  const from = numbered(query.get("from") ?? (to?.version ?? 0) - 1);
  const [before, after] = [definitionOf(from), definitionOf(to)];
  const changes = changedFields(before, after);
  const options = versions.map(({ version }): [string, string] => [
    String(version),
    `Version ${version}`,
  ]);
  const pickers = (
    <>
      <Select
        name="From"
        value={String(from?.version ?? 0)}
        options={[...options, ["0", "Nothing"]]}
        onChange={(value) => setQuery("from", value)}
      />
      <span className="caption">to</span>
      <Select
        name="To"
        value={String(to?.version)}
        options={options}
        onChange={(value) => setQuery("to", value)}
      />
    </>
  );
  return (
    <Card title="Compare" actions={pickers}>
      {changes.length === 0 && <Empty icon={History} title="These two are the same" />}
      <Changes names={changes} before={before} after={after} />
    </Card>
  );
}
