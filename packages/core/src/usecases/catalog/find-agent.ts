import { codeAgent } from "../../domain/code-agents.ts";
import type { Run } from "../../domain/run/run.ts";
import {
  type AgentVersion,
  DEFAULT_ENVIRONMENT,
  environmentOf,
  type StoredAgent,
} from "../../domain/stored-agent/stored-agent.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import type { Ports } from "../../ports/ports.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";

export type CatalogPorts = Pick<Ports, "storedAgents" | "config" | "defaultModel">;

export async function getStoredAgent(
  { storedAgents }: Pick<Ports, "storedAgents">,
  accountId: string,
  id: string,
  number?: number,
): Promise<StoredAgent> {
  const [head, version] = isId("agent", id)
    ? await Promise.all([storedAgents.get(id), storedAgents.version(id, number)])
    : [];
  if (head?.accountId !== accountId || head.deletedAt !== undefined) throw notFound("agent", id);
  if (!version) throw notFound(`version ${number} of agent`, id);
  return { head, version };
}

/** An agent in code, or one of the account's own, to start a run or a session with. */
export async function findAgent(
  ports: CatalogPorts,
  accountId: string,
  id: string,
  wanted: { version?: number; environmentId?: string | null } = {},
): Promise<{ agent: AnyAgent; environmentId: string }> {
  const inCode = codeAgent(ports.config, id);
  if (!inCode) {
    const { version } = await getStoredAgent(ports, accountId, id, wanted.version);
    const environmentId =
      wanted.environmentId ?? version.fields.default_environment ?? DEFAULT_ENVIRONMENT;
    return { agent: await build(ports, version, wanted.environmentId), environmentId };
  }
  if ((wanted.version ?? inCode.version) !== inCode.version)
    throw notFound(`version ${wanted.version} of agent`, id);
  const environmentId = wanted.environmentId ?? DEFAULT_ENVIRONMENT;
  environmentOf(ports.config, environmentId, "environment_id");
  return { agent: inCode, environmentId };
}

/** The agent of a run or a session that exists: the deployed code, or the version that it pinned. */
export async function pinnedAgent(
  ports: CatalogPorts,
  { agent, agentVersion, environmentId }: Pick<Run, "agent" | "agentVersion" | "environmentId">,
): Promise<AnyAgent> {
  const inCode = codeAgent(ports.config, agent);
  if (inCode) return inCode;
  const version = isId("agent", agent)
    ? await ports.storedAgents.version(agent, agentVersion)
    : undefined;
  if (!version) throw notFound("deployed agent", agent);
  return build(ports, version, environmentId);
}

/** The JSON Schema validator is loaded only by a process that meets a stored agent. */
async function build(
  ports: CatalogPorts,
  version: AgentVersion,
  environmentId: string | null | undefined,
): Promise<AnyAgent> {
  const { buildAgent } = await import("../../domain/stored-agent/build-agent.ts");
  return buildAgent(ports, version, environmentId);
}
