import { isDeepStrictEqual } from "node:util";
import type * as Wire from "@faregate/metadata";
import type { Account } from "../../../domain/account/account.ts";
import { patchMetadata } from "../../../domain/metadata.ts";
import type { Run } from "../../../domain/run/run.ts";
import type { Ports } from "../../../ports/ports.ts";
import { invalid } from "../../../shared/api-error.ts";
import { derivedId } from "../../../shared/ids.ts";
import { publicUrlProblem } from "../../../shared/public-address.ts";
import { acceptRun } from "../../../usecases/runs/accept-run.ts";
import { ifAccepted } from "../../../usecases/runs/confirm-run.ts";
import { awaitRun } from "../../../usecases/runs/get-run.ts";
import type { RunRequest } from "../../../usecases/runs/new-run.ts";
import { showRun } from "../../../usecases/runs/show-run.ts";
import { toApiError } from "../http/errors.ts";
import { idempotencyKeyOf } from "../http/idempotency-key.ts";

export type StartCall = Call & { account: Account; headers: Headers };

interface Call {
  request: Request;
  query: { wait: number };
}

/** What every route that starts a run does, once it has checked the input. */
export async function startRun(
  ports: Ports,
  call: StartCall,
  wanted: RunRequest,
): Promise<Wire.Run> {
  const { name, definition } = wanted.agent;
  if (definition.external) {
    throw invalid(
      "agent",
      `"${name}" runs elsewhere. Create a session, and POST /v1/runs with items.`,
    );
  }
  const problem =
    wanted.webhookUrl !== undefined &&
    publicUrlProblem(wanted.webhookUrl, { allowLoopback: ports.allowLoopback });
  if (problem) throw invalid("webhook_url", problem);
  const metadata = patchMetadata({}, wanted.metadata, definition.metadata?.run);
  const idempotencyKey = idempotencyKeyOf(call.request);
  const run = await acceptRun(ports, call.account, { ...wanted, metadata, idempotencyKey });
  call.headers.set("location", `/agent/${run.id}`);
  // The run is accepted, so a read that fails must not hide the 202.
  const latest = await awaitRun(ports, run, call.query.wait * 1000, call.request.signal).catch(
    () => run,
  );
  return showRun(ports, latest, wanted.input).catch(() => showRun(ports, run, wanted.input));
}

/**
 * An agent may have been edited or deleted since it accepted a run. A replay is still due that run:
 * a refusal would tell its caller that nothing ran.
 */
export async function orReplay(
  ports: Ports,
  call: StartCall,
  sent: { agent: string | undefined; input: unknown },
  start: () => Promise<Wire.Run>,
): Promise<Wire.Run> {
  try {
    return await start();
  } catch (error) {
    const key = idempotencyKeyOf(call.request);
    const isAboutAgent = ["invalid_request_error", "not_found_error"].includes(
      toApiError(error)?.type ?? "",
    );
    const stored =
      key !== undefined && isAboutAgent
        ? await ports.runs.get(derivedId("run", call.account.id, key))
        : undefined;
    const run = stored && (await ifAccepted(ports, stored));
    if (!run || run.erased || run.agent !== (sent.agent ?? run.agent)) throw error;
    const shown = await showRun(ports, run);
    if (
      ![sent.input, { prompt: sent.input }].some((input) => isDeepStrictEqual(input, shown.input))
    )
      throw error;
    call.headers.set("location", `/agent/${run.id}`);
    return shown;
  }
}

export async function pollRun(ports: Ports, { query, request }: Call, run: Run): Promise<Wire.Run> {
  return showRun(ports, await awaitRun(ports, run, query.wait * 1000, request.signal));
}
