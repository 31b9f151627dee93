import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { nameOf } from "../api/names.ts";
import { useAgents } from "../api/queries.ts";
import { setQuery, useLocation } from "../app/location.ts";
import { statusName } from "../ui/badge.tsx";
import { Empty } from "../ui/empty.tsx";
import { Select } from "../ui/select.tsx";

/** The filters are part of the address, so that a filtered list can be linked to. */
export function useFilters<Status extends string>(
  statuses: readonly Status[],
): { agent?: string; status?: Status } {
  const { query } = useLocation();
  return {
    agent: query.get("agent") || undefined,
    status: statuses.find((one) => one === query.get("status")),
  };
}

export function Filters({ statuses }: { statuses: readonly string[] }): ReactNode {
  const { agent = "", status = "" } = useFilters(statuses);
  const agents = useAgents().data?.map((one): [string, string] => [one.id, nameOf(one)]) ?? [];
  return (
    <>
      {(agents.length > 1 || agent) && (
        <Select
          name="Agent"
          value={agent}
          options={[["", "All agents"], ...agents]}
          onChange={(value) => setQuery("agent", value)}
        />
      )}
      <Select
        name="Status"
        value={status}
        options={[
          ["", "Any status"],
          ...statuses.map((one): [string, string] => [one, statusName(one)]),
        ]}
        onChange={(value) => setQuery("status", value)}
      />
    </>
  );
}

/** `href` is the list with no filters. */
export function NoMatch({ noun, href }: { noun: string; href: string }): ReactNode {
  const clear = (
    <a className="button" href={href}>
      Clear the filters
    </a>
  );
  return <Empty icon={SearchX} title={`No ${noun} matches`} action={clear} />;
}
