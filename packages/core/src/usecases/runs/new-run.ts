import { randomUUID } from "node:crypto";
import type { Account } from "../../domain/account/account.ts";
import { modelIdOf } from "../../domain/code-agents.ts";
import { isUnlimited } from "../../domain/plan/plan.ts";
import { termsOf } from "../../domain/run/pricing.ts";
import type { Run } from "../../domain/run/run.ts";
import { titleOf } from "../../domain/run/run.ts";
import { GRACE_MS } from "../../domain/run/transitions.ts";
import type { Session } from "../../domain/session/session.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { clientMessage } from "../../engine/journal/client-message.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import type { Ports } from "../../ports/ports.ts";
import { derivedId, fingerprint, newId } from "../../shared/ids.ts";

export interface RunRequest {
  agent: AnyAgent;
  /** As the caller sent it, and already checked against the agent's schema. */
  input: unknown;
  /** As it was read before the request. */
  session?: Session;
  /** Set for a run that the client drives, with the rest of its request. */
  driven?: NonNullable<Run["driven"]> & { request: unknown };
  metadata?: Record<string, unknown>;
  maxCredits?: number;
  webhookUrl?: string;
  idempotencyKey?: string;
}

export interface NewRun {
  run: Omit<Run, "revision">;
  storeInput(): Promise<void>;
}

export function newRun(ports: Ports, account: Account, request: RunRequest): NewRun {
  const { agent, input, session, driven, metadata = {}, maxCredits, webhookUrl } = request;
  const key = request.idempotencyKey;
  const id = key === undefined ? newId("run") : derivedId("run", account.id, key);
  const model = modelIdOf(agent, ports.defaultModel);
  const { payload, store } = ports.payloads.pack(id, input);
  const now = ports.now();
  const price = driven ? ports.config.prices.clientRun : agent.price;
  const asked = [agent.name, input, session?.id, metadata, maxCredits, webhookUrl, driven?.request];
  const unlimited = isUnlimited(account, ports.config);
  const available = unlimited ? Number.POSITIVE_INFINITY : account.available;
  const terms = termsOf(price, { maxCredits, available }, model, ports.config.models);
  return {
    storeInput: store,
    run: {
      id,
      accountId: account.id,
      plan: account.plan,
      agent: agent.name,
      agentVersion: agent.version,
      model: driven ? null : model,
      sessionId: session?.id ?? null,
      environmentId: session?.environmentId ?? null,
      driven: driven && { runType: driven.runType, idleMs: driven.idleMs },
      log: { id: session?.id ?? id, turn: session?.turns ?? 0, runId: id },
      title: titleOf((driven && clientMessage(input).text) || wordsOf(input)),
      input: payload,
      metadata,
      request: randomUUID(),
      fingerprint: key === undefined ? "" : fingerprint(asked),
      ...terms,
      held: unlimited ? 0 : terms.price,
      webhookUrl,
      state: { phase: "accepting", dueAt: now + GRACE_MS },
      // A client that drives a run counts as its first worker. Whoever ends the run is then the
      // second, and writes the takeover mark that stops the client's later writes.
      epoch: driven ? 1 : 0,
      attempts: 0,
      workedMs: 0,
      decisions: {},
      createdAt: now,
      updatedAt: now,
    },
  };
}
