import { isDeepStrictEqual } from "node:util";
import type * as Wire from "@faregate/metadata";
import { type Caller, requireOwnSession, runIdFor } from "../../domain/account/restriction.ts";
import { patchMetadata } from "../../domain/metadata.ts";
import type { Session } from "../../domain/session/session.ts";
import { type AnyAgent, inputFor } from "../../engine/agent.ts";
import { isMadeFromText } from "../../engine/text-input.ts";
import type { Ports } from "../../ports/ports.ts";
import { checkIdempotencyKey, invalid, toApiError } from "../../shared/api-error.ts";
import { publicUrlProblem } from "../../shared/public-address.ts";
import { parseInput } from "../../shared/validation.ts";
import { type CatalogPorts, findAgent, pinnedAgent } from "../catalog/find-agent.ts";
import { acceptRun, type RunRequest } from "./accept-run.ts";
import { ifAccepted } from "./confirm-run.ts";
import { awaitRun, type GetRunPorts, type Wait } from "./get-run.ts";
import { showRun } from "./show-run.ts";

type StartRunPorts = Pick<Ports, "allowLoopback"> & CatalogPorts & GetRunPorts;

export interface StartRequest
  extends Pick<RunRequest, "metadata" | "maxCredits" | "webhookUrl" | "idempotencyKey"> {
  /** A name or id to look up, or an agent whose schema `input` has passed. The session's unless set. */
  agent?: string | AnyAgent;
  input: unknown;
  /** What the caller's request calls the input, for an error to name. */
  inputParam?: string;
  /** Reads the session in which the run is a turn. Sessions build on runs, so it is passed in. */
  loadSession?(): Promise<Session>;
  /** Before refusing the agent or the input, look for a run that this idempotency key started. */
  replayIfRefused?: boolean;
}

/** The one way in to a run of an agent: finds the agent, checks the request, and accepts the run. */
export async function startRun(
  ports: StartRunPorts,
  account: Caller,
  request: StartRequest,
  wait: Wait,
): Promise<Wire.Run> {
  try {
    const session = await request.loadSession?.();
    if (session) requireOwnSession(account, session);
    const { agent, input } = await agentAndInput(ports, account, request, session);
    checkRequest(ports, agent, request);
    const metadata = patchMetadata({}, request.metadata, agent.definition.metadata?.run);
    checkIdempotencyKey(request.idempotencyKey);
    const run = await acceptRun(ports, account, { ...request, agent, input, session, metadata });

    // The run is accepted now, so a read that fails must not look like a refusal.
    const latest = await awaitRun(ports, run, wait).catch(() => run);
    return await showRun(ports, latest, input).catch(() => showRun(ports, run, input));
  } catch (error) {
    const earlier = request.replayIfRefused && (await findReplayed(ports, account, request, error));
    if (earlier) return earlier;
    throw error;
  }
}

async function agentAndInput(
  ports: StartRunPorts,
  account: Caller,
  request: StartRequest,
  session: Session | undefined,
): Promise<Pick<RunRequest, "agent" | "input">> {
  const named = request.agent ?? session?.agent;
  if (named === undefined) throw invalid("agent", "Required.");
  if (typeof named !== "string") return { agent: named, input: request.input };
  if (session && named !== session.agent)
    throw invalid("agent", `The session is with "${session.agent}".`);
  const agent = session
    ? await pinnedAgent(ports, session)
    : (await findAgent(ports, account.id, named)).agent;
  const input = inputFor(agent, request.input);
  parseInput(agent.input, input, request.inputParam);
  return { agent, input };
}

function checkRequest(
  { allowLoopback }: StartRunPorts,
  { name, definition }: AnyAgent,
  { webhookUrl }: StartRequest,
): void {
  if (definition.external)
    throw invalid(
      "agent",
      `"${name}" runs elsewhere. Create a session, and POST /v1/runs with items.`,
    );
  const problem = webhookUrl !== undefined && publicUrlProblem(webhookUrl, { allowLoopback });
  if (problem) throw invalid("webhook_url", problem);
}

/**
 * An agent may have been edited or deleted since it accepted a run. A retry of that request must
 * still get the run: a refusal would tell its caller that nothing ran.
 */
async function findReplayed(
  ports: StartRunPorts,
  account: Caller,
  { agent, input, idempotencyKey }: StartRequest,
  error: unknown,
): Promise<Wire.Run | undefined> {
  checkIdempotencyKey(idempotencyKey);
  const type = toApiError(error)?.type;
  if (!idempotencyKey || (type !== "invalid_request_error" && type !== "not_found_error"))
    return undefined;
  const stored = await ports.runs.get(runIdFor(account, idempotencyKey));
  const run = stored && (await ifAccepted(ports, stored));
  if (!run || run.erased || run.agent !== (agent ?? run.agent)) return undefined;
  const shown = await showRun(ports, run);
  const sameInput = isDeepStrictEqual(input, shown.input) || isMadeFromText(shown.input, input);
  return sameInput ? shown : undefined;
}
