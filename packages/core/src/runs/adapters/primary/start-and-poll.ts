import type * as Wire from "@faregate/metadata";
import type { Account } from "../../../accounts/account.ts";
import { idempotencyKeyOf } from "../../../http/idempotency-key.ts";
import { patchMetadata } from "../../../metadata.ts";
import { publicUrlProblem } from "../../../network/public-address.ts";
import type { Ports } from "../../../ports.ts";
import { invalid } from "../../../problem.ts";
import type { RunRequest } from "../../new-run.ts";
import type { Run } from "../../run.ts";
import { acceptRun } from "../../usecase/accept-run.ts";
import { awaitRun } from "../../usecase/get-run.ts";
import { showRun } from "../../usecase/show-run.ts";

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

export async function pollRun(ports: Ports, { query, request }: Call, run: Run): Promise<Wire.Run> {
  return showRun(ports, await awaitRun(ports, run, query.wait * 1000, request.signal));
}
