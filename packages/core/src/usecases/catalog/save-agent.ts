import { randomUUID } from "node:crypto";
import * as Wire from "@faregate/metadata";
import type * as z from "zod";
import type { Account } from "../../domain/account/account.ts";
import { codeAgent } from "../../domain/code-agents.ts";
import { requirePlan } from "../../domain/plan/plan.ts";
import { RECORD_BYTES } from "../../domain/spending/quotas.ts";
import { buildAgent, withoutTokens } from "../../domain/stored-agent/build-agent.ts";
import {
  type AgentVersion,
  type StoredAgent,
  storedAgentRefusal,
} from "../../domain/stored-agent/stored-agent.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, forbidden, invalid } from "../../shared/api-error.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { releaseStorage, type StoragePorts, takeStorage } from "../accounts/storage-quota.ts";
import { getStoredAgent } from "./find-agent.ts";

type SaveAgentPorts = Pick<Ports, "storedAgents" | "config" | "defaultModel" | "now"> &
  StoragePorts;

const MAX_DEFINITION_BYTES = 256 * 1024;

type Definition = z.output<typeof Wire.CreateAgent>;

/** The version comes first, so that no agent is ever without one. */
export async function createAgent(
  ports: SaveAgentPorts,
  account: Account,
  definition: Definition,
): Promise<StoredAgent> {
  const version = checkedVersion(ports, account, newId("agent"), 1, fieldsOf(definition));
  await takeStorage(ports, account, { ownerId: version.id, agents: 1, ...bytesOf(version) });
  await ports.storedAgents.addVersion(version);
  const head = { id: version.id, accountId: account.id, createdAt: version.at };
  return { head: await ports.storedAgents.create(head), version };
}

/** Replaces the whole definition. Of several edits of one version, the first to add the next wins. */
export async function updateAgent(
  ports: SaveAgentPorts,
  account: Account,
  id: string,
  definition: Definition & { version: number },
): Promise<StoredAgent> {
  const { head, version: current } = await editableAgent(ports, account.id, id);
  const fields = fieldsOf(definition, current.fields.system);
  const basedOn = definition.version;
  let latest = current.version;
  if (basedOn === latest) {
    const version = checkedVersion(ports, account, head.id, basedOn + 1, fields);
    await takeStorage(ports, account, { ownerId: head.id, ...bytesOf(version) });
    if (await ports.storedAgents.addVersion(version)) return { head, version };
    latest = (await ports.storedAgents.version(head.id))?.version ?? version.version;
  }
  throw conflict(
    "version_conflict",
    `You sent version ${basedOn}, and the current version is ${latest}. Read the agent again, and repeat your edit.`,
  );
}

/** Its versions stay for the sessions that have them, without the tokens of the customer's servers. */
export async function deleteAgent(
  ports: SaveAgentPorts,
  accountId: string,
  id: string,
): Promise<void> {
  const { head } = await editableAgent(ports, accountId, id);
  for await (const { value } of ports.storedAgents.versions(head.id, { limit: 10 })) {
    const fields = withoutTokens(value.fields);
    if (JSON.stringify(fields) !== JSON.stringify(value.fields))
      await ports.storedAgents.replaceVersion({ ...value, fields });
  }
  await ports.storedAgents.compareAndSwap(head, (current) =>
    current.deletedAt === undefined ? { ...current, deletedAt: ports.now() } : undefined,
  );
  await releaseStorage(ports, accountId, head.id);
}

/** A version is never deleted. */
function bytesOf(version: AgentVersion): { lastingBytes: number } {
  return { lastingBytes: sizeOf(version) + RECORD_BYTES };
}

async function editableAgent(
  ports: SaveAgentPorts,
  accountId: string,
  id: string,
): Promise<StoredAgent> {
  if (!codeAgent(ports.config, id)) return getStoredAgent(ports, accountId, id);
  throw forbidden(`"${id}" is written in code, and changes only with a deploy.`);
}

function checkedVersion(
  ports: SaveAgentPorts,
  account: Account,
  id: string,
  number: number,
  fields: Wire.AgentFields,
): AgentVersion {
  const refusal = storedAgentRefusal(ports.config, id);
  if (refusal) throw refusal;
  if (sizeOf(fields) > MAX_DEFINITION_BYTES) {
    throw invalid("system", "The agent's definition must be at most 256 KiB in all.");
  }
  const version = { id, version: number, fields, request: randomUUID(), at: ports.now() };
  requirePlan(account, buildAgent(ports, version), ports.config);
  return version;
}

/** A client that sends back what it read has both names, and has edited only one of them. */
function fieldsOf(body: Definition, before?: string | null): Wire.AgentFields {
  const given = [...new Set([body.system, body.instructions])].filter(
    (text) => typeof text === "string",
  );
  const [system = null, other] = given.length > 1 ? given.filter((text) => text !== before) : given;
  if (other !== undefined)
    throw invalid(
      "instructions",
      "It is another name for system. Send one, or the same text in both.",
    );
  return Wire.AgentFields.parse({ ...body, system });
}
