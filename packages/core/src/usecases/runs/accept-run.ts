import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Account, refusalOf } from "../../domain/account/account.ts";
import {
  agentRefusal,
  budgetLeft,
  type Caller,
  runIdFor,
  webhookRefusal,
} from "../../domain/account/restriction.ts";
import { modelIdOf } from "../../domain/code-agents.ts";
import { isUnlimited, planRefusal } from "../../domain/plan/plan.ts";
import { termsOf } from "../../domain/run/pricing.ts";
import { type Run, titleOf } from "../../domain/run/run.ts";
import { traceOf } from "../../domain/run/trace.ts";
import { GRACE_MS } from "../../domain/run/transitions.ts";
import { newTurnRefusal, type Session } from "../../domain/session/session.ts";
import { hasCeilings, runCeilingOf } from "../../domain/spending/ceilings.ts";
import { hasQuota } from "../../domain/spending/quotas.ts";
import { inputRefusal } from "../../domain/spending/run-budget.ts";
import { storedAgentRefusal } from "../../domain/stored-agent/stored-agent.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { clientMessage } from "../../engine/journal/client-message.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, keyReused } from "../../shared/api-error.ts";
import { fingerprint, newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { type DebitPorts, holdFor, reserveCredits } from "../accounts/debit-credits.ts";
import { takeStorage } from "../accounts/storage-quota.ts";
import { takeSession } from "../turns/take-turn.ts";
import { type ConfirmPorts, confirmOrVoid, ifAccepted } from "./confirm-run.ts";
import { type NotifyPorts, wake } from "./notify.ts";
import { type SpendingPorts, spendingRefusal, storageOf } from "./spending.ts";

export type AcceptPorts = Pick<Ports, "defaultModel"> &
  DebitPorts &
  ConfirmPorts &
  NotifyPorts &
  SpendingPorts;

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

/** How long a retry waits for the first request to be accepted: about three seconds in all. */
const REPLAY_WAITS_MS = [10, 25, 50, 100, 200, 400, 800, 1500];

/**
 * Stores the run, holds its price and wakes a worker. Once this resolves the run cannot be lost.
 * `account` must have been read before the call.
 */
export async function acceptRun(
  ports: AcceptPorts,
  account: Caller,
  request: RunRequest,
): Promise<Run> {
  const { session, idempotencyKey } = request;
  for (const wait of REPLAY_WAITS_MS) {
    const pending = newRun(ports, account, request);
    const refusal =
      agentRefusal(account, request.agent) ??
      webhookRefusal(account, request.webhookUrl) ??
      storedAgentRefusal(ports.config, request.agent.name) ??
      planRefusal(account, request.agent, ports.config) ??
      (session && newTurnRefusal(session)) ??
      refusalOf(account, holdFor(ports, account, pending.run), ports.now()) ??
      inputRefusal(pending.run, ports.config, request.agent, request.input) ??
      (await spendingRefusal(ports, account, pending.run));
    // A refusal writes nothing. But a retry must get the run that it started, whatever the balance
    // now.
    const run = refusal
      ? idempotencyKey && (await ports.runs.get(pending.run.id))
      : await putRun(ports, pending);
    if (!run || (refusal && run.state.phase === "voided")) throw refusal;
    if (run.request === pending.run.request)
      return reserveAndWake(ports, account, run, pending, session);

    const first = await ifAccepted(ports, run);
    if (first?.fingerprint === pending.run.fingerprint) return first;
    if (first) throw keyReused();
    await sleep(wait);
  }
  throw conflict("idempotency_key_in_use", KEY_IN_USE);
}

/** Puts the run, unless another has its id and was not voided. Gives the one that is there. */
async function putRun({ runs }: AcceptPorts, { run }: NewRun): Promise<Run> {
  const found = await runs.create(run);
  if (found.state.phase !== "voided" || found.request === run.request) return found;
  // Replace only that exact record. A delayed write must not bring a voided run back.
  const replaced = await runs.compareAndSwap(found, ({ revision }) =>
    revision === found.revision ? { ...run, revision } : undefined,
  );
  return replaced ?? found;
}

/** Takes the session, holds the price and wakes a worker. A run that gets no hold is voided. */
async function reserveAndWake(
  ports: AcceptPorts,
  account: Account,
  created: Run,
  pending: NewRun,
  session: Session | undefined,
): Promise<Run> {
  let run = created;
  try {
    if (run.state.phase !== "accepting") throw new Error(`${run.id} was given up on.`);
    if (run.driven) await takeStorage(ports, account, storageOf(run, pending.drivenBytes));
    await pending.storeInput();
    if (session) await takeSession(ports, session, run);
    await reserveCredits(ports, account, run);
  } catch (error) {
    // A hold whose write failed may have landed, or may still be in flight. `confirmOrVoid` moves
    // the fence before it looks, so its answer is final.
    const accepted = await confirmOrVoid(ports, run);
    if (!accepted) {
      // The sweeper may have voided the run before its input was stored.
      await ports.payloads.discard(pending.run.input);
      throw error;
    }
    run = accepted;
  }
  if (!run.driven) await wake(ports, run);
  return run;
}

const KEY_IN_USE =
  "A request with this Idempotency-Key is still being accepted. Try again shortly.";

interface NewRun {
  run: Omit<Run, "revision">;
  storeInput(): Promise<void>;
  /** What the client's first write will add to the journal. */
  drivenBytes: number;
}

function newRun(ports: AcceptPorts, account: Caller, request: RunRequest): NewRun {
  const { agent, input, session, driven, metadata = {}, maxCredits, webhookUrl } = request;
  const key = request.idempotencyKey;
  const id = key === undefined ? newId("run") : runIdFor(account, key);
  const model = modelIdOf(agent, ports.defaultModel);
  const trace = traceOf(agent);
  const { payload, store } = ports.payloads.pack(id, input);
  const now = ports.now();
  const price = driven ? ports.config.prices.clientRun : agent.price;
  const asked = [agent.name, input, session?.id, metadata, maxCredits, webhookUrl, driven?.request];
  const unlimited = isUnlimited(account, ports.config);
  const available = Math.min(unlimited ? Infinity : account.available, budgetLeft(account));
  // A caller who holds no credits risks nothing by a higher ceiling, so the agent's own holds.
  const isCapped = unlimited && typeof price === "object" && hasCeilings(ports.config);
  const allowed = isCapped ? Math.min(maxCredits ?? Infinity, price.maxCredits) : maxCredits;
  const terms = termsOf(
    price,
    { maxCredits: allowed, available, trace },
    model,
    ports.config.models,
  );
  return {
    storeInput: store,
    drivenBytes: sizeOf(driven?.request),
    run: {
      id,
      accountId: account.id,
      keyId: account.key?.id,
      restriction: account.key?.restriction,
      plan: account.plan,
      agent: agent.name,
      agentVersion: agent.version,
      model: driven ? null : model,
      trace,
      sessionId: session?.id ?? null,
      environmentId: session?.environmentId ?? null,
      driven: driven && { runType: driven.runType, idleMs: driven.idleMs },
      log: { id: session?.id ?? id, turn: session?.turns ?? 0, runId: id },
      title: titleOf((driven && clientMessage(input).text) || wordsOf(input)),
      input: payload,
      inputBytes: hasQuota(ports.config, "storedBytes") ? sizeOf(input) : undefined,
      metadata,
      request: randomUUID(),
      fingerprint: key === undefined ? "" : fingerprint(asked),
      ...terms,
      maxCost: driven ? undefined : runCeilingOf(ports.config, agent.definition, terms),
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
