import { patchMetadata } from "../../domain/metadata.ts";
import type { Session } from "../../domain/session/session.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { noUsage } from "../../engine/model/usage.ts";
import type { Ports } from "../../ports/ports.ts";
import { newId } from "../../shared/ids.ts";

export interface NewSession {
  agent: AnyAgent;
  environmentId: string;
  title?: string | null;
  metadata?: Record<string, unknown>;
  ttlSeconds?: number | null;
}

export function createSession(
  ports: Ports,
  accountId: string,
  wanted: NewSession,
): Promise<Session> {
  const { agent, environmentId, title = null, ttlSeconds } = wanted;
  const now = ports.now();
  return ports.sessions.create({
    id: newId("ses"),
    accountId,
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
