import type { Run } from "@faregate/metadata";
import { sleep } from "./retry.ts";
import type { CallOptions, Transport } from "./transport.ts";

/** The longest that the API holds an answer. */
const MAX_WAIT_SECONDS = 25;
const MIN_POLL_MS = 250;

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
  while (true) {
    const askedAt = Date.now();
    const run = await transport.get<Run>(path, { wait }, options);
    if (!isWorking(run)) return run;
    // A server that is shutting down, or a cache on the way, answers at once: avoid a busy loop.
    if (Date.now() - askedAt < MIN_POLL_MS) await sleep(MIN_POLL_MS, options?.signal);
  }
}
