import { randomUUID } from "node:crypto";
import type { AgentFields } from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import { codeAgent } from "../../domain/code-agents.ts";
import { requirePlan } from "../../domain/plan/plan.ts";
import { buildAgent, withoutTokens } from "../../domain/stored-agent/build-agent.ts";
import type { AgentHead, AgentVersion } from "../../domain/stored-agent/stored-agent.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, conflict, invalid } from "../../shared/api-error.ts";
import { newId } from "../../shared/ids.ts";
import { getStoredAgent } from "./find-agent.ts";

const MAX_DEFINITION_BYTES = 256 * 1024;

export interface Saved {
  head: AgentHead;
  version: AgentVersion;
}

/** The version comes first, so that no agent is ever without one. */
export async function createAgent(
  ports: Ports,
  account: Account,
  fields: AgentFields,
): Promise<Saved> {
  const version = checkedVersion(ports, account, newId("agent"), 1, fields);
  await ports.storedAgents.addVersion(version);
  return {
    head: await ports.storedAgents.create({
      id: version.id,
      accountId: account.id,
      createdAt: version.at,
    }),
    version,
  };
}

/** Replaces the whole definition. Of several edits of one version, the first to add the next wins. */
export async function updateAgent(
  ports: Ports,
  account: Account,
  { head, version: current }: Saved,
  basedOn: number,
  fields: AgentFields,
): Promise<Saved> {
  let latest = current.version;
  if (basedOn === latest) {
    const version = checkedVersion(ports, account, head.id, basedOn + 1, fields);
    if (await ports.storedAgents.addVersion(version)) return { head, version };
    latest = (await ports.storedAgents.version(head.id))?.version ?? version.version;
  }
  throw conflict(
    "version_conflict",
    `You sent version ${basedOn}, and the current version is ${latest}. Read the agent again, and repeat your edit.`,
  );
}

/** Its versions stay for the sessions that have them, without the tokens of the customer's servers. */
export async function deleteAgent(ports: Ports, { head }: Saved): Promise<void> {
  for await (const { value } of ports.storedAgents.versions(head.id, { limit: 10 })) {
    const fields = withoutTokens(value.fields);
    if (JSON.stringify(fields) !== JSON.stringify(value.fields))
      await ports.storedAgents.replaceVersion({ ...value, fields });
  }
  await ports.storedAgents.compareAndSwap(head, (current) =>
    current.deletedAt === undefined ? { ...current, deletedAt: ports.now() } : undefined,
  );
}

export async function editableAgent(ports: Ports, accountId: string, id: string): Promise<Saved> {
  if (!codeAgent(ports.config, id)) return getStoredAgent(ports, accountId, id);
  throw new ApiError(
    "permission_error",
    `"${id}" is written in code, and changes only with a deploy.`,
  );
}

function checkedVersion(
  ports: Ports,
  account: Account,
  id: string,
  number: number,
  fields: AgentFields,
): AgentVersion {
  if (Buffer.byteLength(JSON.stringify(fields)) > MAX_DEFINITION_BYTES) {
    throw invalid("system", "The agent's definition must be at most 256 KiB in all.");
  }
  const version = { id, version: number, fields, request: randomUUID(), at: ports.now() };
  requirePlan(account, buildAgent(ports, version), ports.config);
  return version;
}
