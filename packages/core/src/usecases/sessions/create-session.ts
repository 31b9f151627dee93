import type * as Wire from "@faregate/metadata";
import { agentRefusal, type Caller, restrictedKeyId } from "../../domain/account/restriction.ts";
import { patchMetadata } from "../../domain/metadata.ts";
import { requirePlan } from "../../domain/plan/plan.ts";
import type { Session } from "../../domain/session/session.ts";
import { RECORD_BYTES } from "../../domain/spending/quotas.ts";
import { storedAgentRefusal } from "../../domain/stored-agent/stored-agent.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { noUsage } from "../../engine/model/usage.ts";
import type { Ports } from "../../ports/ports.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { type StoragePorts, takeStorage } from "../accounts/storage-quota.ts";
import { type CatalogPorts, findAgent } from "../catalog/find-agent.ts";

type CreateSessionPorts = Pick<Ports, "sessions" | "now"> & CatalogPorts & StoragePorts;

interface NewSession {
  agent: AnyAgent;
  environmentId: string;
  title?: string | null;
  metadata?: Record<string, unknown>;
  ttlSeconds?: number | null;
  keyId?: string;
}

/** Starts a customer's session, if the account has the agent and its plan allows it. */
export async function startSession(
  ports: CreateSessionPorts,
  account: Caller,
  request: Wire.CreateSession,
): Promise<Session> {
  const {
    agent,
    title,
    metadata,
    ttl_seconds: ttlSeconds,
    environment_id: environmentId,
  } = request;
  const { id, version } = typeof agent === "string" ? { id: agent, version: undefined } : agent;
  const found = await findAgent(ports, account.id, id, { version, environmentId });
  const refusal =
    agentRefusal(account, found.agent) ?? storedAgentRefusal(ports.config, found.agent.name);
  if (refusal) throw refusal;
  requirePlan(account, found.agent, ports.config);
  const keyId = restrictedKeyId(account);
  return createSession(ports, account.id, { ...found, keyId, title, metadata, ttlSeconds });
}

export async function createSession(
  ports: CreateSessionPorts,
  accountId: string,
  wanted: NewSession,
): Promise<Session> {
  const { agent, environmentId, title = null, ttlSeconds } = wanted;
  const now = ports.now();
  return storeSession(ports, {
    id: newId("ses"),
    accountId,
    keyId: wanted.keyId,
    agent: agent.name,
    agentVersion: agent.version,
    environmentId,
    title,
    metadata: patchMetadata({}, wanted.metadata, agent.definition.metadata?.session),
    state: null,
    usage: noUsage,
    bytes: 0,
    lastRun: null,
    phase: "open",
    turns: 0,
    busy: null,
    cuts: [],
    origin: null,
    expiresAt: ttlSeconds ? now + ttlSeconds * 1000 : null,
    createdAt: now,
    updatedAt: now,
  });
}

/** Stores a new session or fork, if the account's quotas allow one more. */
export async function storeSession(
  ports: Pick<Ports, "sessions"> & StoragePorts,
  session: Omit<Session, "revision">,
): Promise<Session> {
  const storedBytes = sizeOf(session) + RECORD_BYTES;
  await takeStorage(ports, session.accountId, { ownerId: session.id, sessions: 1, storedBytes });
  return ports.sessions.create(session);
}
