import type { Run } from "@faregate/metadata";
import { sleep } from "./retry.ts";
import type { CallOptions, Transport } from "./transport.ts";

/** The longest that the API holds an answer. */
const MAX_WAIT_SECONDS = 25;
const MIN_POLL_MS = 250;
const MAX_POLL_MS = 2000;

export function isWorking({ status }: Run): boolean {
  return status === "pending" || status === "running";
}

/** Polls until the run ends or needs approval. */
export async function waitAt(
  transport: Transport,
  path: string | URL,
  options?: CallOptions,
): Promise<Run> {
  const wait = Math.min(MAX_WAIT_SECONDS, transport.timeoutMs / 2000);
  for (let pause = MIN_POLL_MS; ; pause = Math.min(pause * 2, MAX_POLL_MS)) {
    const askedAt = Date.now();
    const run = await transport.get<Run>(path, { wait }, options);
    if (!isWorking(run)) return run;
    // The answer comes at once over the account's allowance of listeners, or from a cache on the way.
    const early = pause - (Date.now() - askedAt);
    if (early > 0) await sleep(early, options?.signal);
  }
}
