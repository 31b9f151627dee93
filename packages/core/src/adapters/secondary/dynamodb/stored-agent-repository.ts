import type { AgentHead, AgentVersion } from "../../../domain/stored-agent/stored-agent.ts";
import type { StoredAgentRepository } from "../../../ports/stored-agent-repository.ts";
import { documentOf, documents, readDocument } from "./table/documents.ts";
import { keys, lists, timeOrder, within } from "./table/keys.ts";
import { everything, jsonOf, jsonRow, lastFirst, newestFirst } from "./table/ranges.ts";
import { ABSENT, type Row, type Table } from "./table/table.ts";

export function dynamoStoredAgents(table: Table): StoredAgentRepository {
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
    ...documents<AgentHead>(table, {
      key: ({ id }) => keys.agent(id),
      fields: ({ id, accountId, createdAt, deletedAt }) =>
        deletedAt === undefined
          ? { list1pk: lists.agents(accountId), list1sk: timeOrder(createdAt, id) }
          : {},
    }),
    version,
    get: (id) => readDocument(table, keys.agent(id)),
    list: (accountId, page) =>
      newestFirst(table, "list1", lists.agents(accountId), page, documentOf<AgentHead>),
    async addVersion(added): Promise<boolean> {
      if (await table.put(rowOf(added), ABSENT)) return true;
      return (await version(added.id, added.version))?.request === added.request;
    },
    replaceVersion: async (replaced) => void (await table.put(rowOf(replaced))),
    versions: (id, page) => lastFirst(table, keys.agentVersions(id), page),
  };
}

function rowOf(version: AgentVersion): Row {
  return jsonRow(
    within(keys.agentVersions(version.id), keys.agentVersion(version.version)),
    version,
  );
}
