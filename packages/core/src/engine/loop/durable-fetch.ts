import { createHash } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import { ResponseRelay, type StoredResponse, storeResponse } from "../journal/stored-response.ts";
import type { ProxiedCall, ProxyResult, SendOptions } from "../model/model-proxy.ts";
import { noUsage } from "../model/usage.ts";
import { budgetReached } from "./budget.ts";
import type { Suspension } from "./execution.ts";
import { CALL_TIME_MS, park } from "./retry.ts";
import type { Steps } from "./steps.ts";
import { note, recorded, type Thread, withinLimit, yieldRun } from "./thread.ts";

/** The requests that one step, or the code outside all steps, makes. */
interface Requests {
  /** How often each has been made, by its digest. Parallel calls have no fixed order, so this names them. */
  counts: Map<string, number>;
  /** Calls that the customer paid for before this replay, and that the code has not asked for again. */
  unmatched: number;
}

interface Attempt {
  call: ProxiedCall;
  path: string;
  requests: Requests;
  /** The caller's own signal, such as an SDK's timeout. */
  signal: AbortSignal;
  onEarlyBytes: SendOptions["onEarlyBytes"];
}

/**
 * Makes `flow.fetch`. Each request is a step, named by its content, whose value is the response.
 *
 * @param fail Gives what to throw to end the run.
 */
export function durableFetch(
  thread: Thread,
  steps: Steps,
  fail: (error: RunError) => Suspension,
): typeof fetch {
  const earlier = recorded(thread, "spend");
  const scopes = new Map<string, Requests>();

  return async (input, init) => {
    const { proxy } = thread.run;
    if (!proxy)
      throw new RunError("unsupported", "This runner cannot make the requests of flow.fetch.");
    const scope = steps.currentScope();
    const request = new Request(input, init);
    const body = new Uint8Array(await request.arrayBuffer());

    const prefix = `${scope.path}#fetch/`;
    const paid = earlier.filter(({ key, unbilled }) => key?.startsWith(prefix) && !unbilled);
    const requests = scopes.get(prefix) ?? { counts: new Map(), unmatched: paid.length };
    scopes.set(prefix, requests);
    // Headers hold keys, and values that differ on every try. They are neither compared nor stored.
    const digest = createHash("sha256")
      .update(`${request.method} ${request.url}\n`)
      .update(body)
      .digest("base64url")
      .slice(0, 22);
    const count = requests.counts.get(digest) ?? 0;
    requests.counts.set(digest, count + 1);
    const path = `${prefix}${digest}/${count}`;
    const isRecorded = recorded(thread, "step").some(({ key }) => key === path);
    if (isRecorded && earlier.some(({ key }) => key === path)) requests.unmatched--;

    const relay = new ResponseRelay(request);
    const work = async (): Promise<StoredResponse> => {
      const call = await proxy(request, body);
      const attempt = { call, path, requests, signal: request.signal, onEarlyBytes: relay.pass };
      const { response, error } = await send(thread, attempt).catch((thrown: unknown) => {
        throw thrown instanceof RunError ? fail(thrown) : thrown;
      });
      if (!response) throw error;
      return withinLimit(thread.run, storeResponse(response, error !== undefined));
    };
    steps
      .start<StoredResponse>(scope, { path, work, needsMs: CALL_TIME_MS })
      .then(relay.finish, relay.fail);
    return relay.response;
  };
}

/** Sends the request within the run's budget, and journals what it cost. Parks the run if the provider is busy. */
async function send(thread: Thread, attempt: Attempt): Promise<ProxyResult> {
  const { run } = thread;
  const { call, signal: callerSignal, onEarlyBytes } = attempt;
  const interrupt = run.timeBudget?.interrupt;
  const reservation = call.metered && (await run.reservations.reserve(call.metered, thread.signal));
  try {
    thread.signal.throwIfAborted();
    if (interrupt?.aborted) throw yieldRun(run);
    const result = await withinSignals([thread.signal, interrupt, callerSignal], ({ signal }) =>
      call.send({ signal, tokenCeiling: reservation?.tokenCeiling, onEarlyBytes }),
    );
    const isCut = result.error !== undefined;
    const interrupted = isCut && !thread.signal.aborted && interrupt?.aborted === true;
    noteSpend(thread, attempt, result, interrupted);

    if (isCut) thread.signal.throwIfAborted();
    if (interrupted) throw yieldRun(run);
    if (result.busy) run.onCause?.(result.busy);
    const parked = result.busy && park(thread, result.busy.retryAfterMs ?? 0);
    if (parked) throw parked;
    if (result.reachedCeiling && reservation?.isAll) throw budgetReached();
    return result;
  } finally {
    reservation?.release();
  }
}

function noteSpend(
  thread: Thread,
  { call, path, requests, signal }: Attempt,
  result: ProxyResult,
  interrupted: boolean,
): void {
  if (!call.metered) return;
  const { model, inputTokens } = call.metered;
  // A provider goes on working, and charging, after its client has hung up.
  const wasAborted =
    !result.usage &&
    result.error !== undefined &&
    (interrupted || thread.signal.aborted || signal.aborted);
  const usage = wasAborted ? { ...noUsage, inputTokens, estimated: true } : result.usage;
  if (!usage) return;
  if (interrupted || result.busy) {
    note(thread, { type: "spend", model, usage, unbilled: true });
    return;
  }
  // By the time that a call ends, a faithful replay has asked for every recorded one. If some are
  // left, this call takes the place of one that the customer has paid for.
  const isRepeat = requests.unmatched > 0;
  if (isRepeat) {
    requests.unmatched--;
    thread.run.onNonDeterminism?.(model);
  }
  note(thread, {
    type: "spend",
    model,
    usage,
    key: path,
    ...(isRepeat && { unbilled: true as const }),
  });
}
