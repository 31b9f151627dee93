import { documentOf, documents } from "../../../table/documents.ts";
import { keys, lists, timeOrder, within } from "../../../table/keys.ts";
import { decoded, everything, jsonOf, lastFirst, newestFirst } from "../../../table/ranges.ts";
import { ABSENT, type Table } from "../../../table/table.ts";
import type { AgentHead, AgentVersion, StoredAgents } from "../../ports.ts";

export function dynamoStoredAgents(table: Table): StoredAgents {
  const { create, change, read } = documents<AgentHead>(table, {
    key: ({ id }) => keys.agent(id),
    fields: ({ id, accountId, createdAt, deletedAt }) =>
      deletedAt === undefined
        ? { list1pk: lists.agents(accountId), list1sk: timeOrder(createdAt, id) }
        : {},
  });

  async function version(id: string, number?: number): Promise<AgentVersion | undefined> {
    const versions = keys.agentVersions(id);
    const row =
      number === undefined
        ? (await table.pages({ ...everything(versions), descending: true, pageSize: 1 }).next())
            .value?.[0]
        : await table.get(within(versions, keys.agentVersion(number)));
    return row && jsonOf<AgentVersion>(row);
  }

  return {
    create,
    change,
    version,
    get: (id) => read(keys.agent(id)),
    list: (accountId, page) =>
      decoded(newestFirst(table, "list1", lists.agents(accountId), page), documentOf<AgentHead>),
    async addVersion(added): Promise<boolean> {
      const key = within(keys.agentVersions(added.id), keys.agentVersion(added.version));
      if (await table.put({ ...key, json: JSON.stringify(added) }, ABSENT)) return true;
      return (await version(added.id, added.version))?.request === added.request;
    },
    versions: (id, page) =>
      decoded(lastFirst(table, keys.agentVersions(id), page), jsonOf<AgentVersion>),
  };
}
