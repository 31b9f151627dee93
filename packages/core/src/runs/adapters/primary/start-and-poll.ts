import type * as Wire from "@faregate/metadata";
import type { Account } from "../../../accounts/account.ts";
import { idempotencyKeyOf } from "../../../http/idempotency-key.ts";
import type { Ports } from "../../../ports.ts";
import type { RunRequest } from "../../new-run.ts";
import type { Run } from "../../run.ts";
import { acceptRun } from "../../usecase/accept-run.ts";
import { awaitRun } from "../../usecase/get-run.ts";
import { showRun } from "../../usecase/show-run.ts";

/** What every route that starts a run does, once it has checked the input. */
export async function startRun(
  ports: Ports,
  { account, request, headers }: { account: Account; request: Request; headers: Headers },
  wanted: RunRequest,
): Promise<Wire.Run> {
  const run = await acceptRun(ports, account, {
    ...wanted,
    idempotencyKey: idempotencyKeyOf(request),
  });
  headers.set("location", `/agent/${run.id}`);
  // With the input in hand, a new run is shown without a read, which could fail and hide the 202.
  return showRun(ports, run, wanted.input);
}

export async function pollRun(
  ports: Ports,
  { query, request }: { query: { wait: number }; request: Request },
  run: Run,
): Promise<Wire.Run> {
  return showRun(
    ports,
    query.wait > 0 ? await awaitRun(ports, run, query.wait * 1000, request.signal) : run,
  );
}
