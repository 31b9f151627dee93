import { createHash } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import { ResponseRelay, type StoredResponse, storeResponse } from "../journal/stored-response.ts";
import { billedSpendOf, spendOf } from "../journal/summary.ts";
import type { ProxiedCall, ProxyResult } from "../model/model-proxy.ts";
import { noUsage } from "../model/usage.ts";
import { budgetReached } from "./budget.ts";
import type { Suspension } from "./execution.ts";
import { waitForProvider } from "./provider-wait.ts";
import { CALL_TIME_MS } from "./retry.ts";
import type { Steps } from "./steps.ts";
import { entriesOf, note, recorded, type Thread, withinLimit, yieldRun } from "./thread.ts";

/** The requests that one step, or the code outside all steps, makes. */
interface Requests {
  /** How often each has been made, by its digest. Parallel calls have no fixed order, so this names them. */
  counts: Map<string, number>;
  /** Calls that the customer paid for before this replay, and that the code has not asked for again. */
  unmatched: number;
  /** New calls that took the place of such a one, and so are not billed. */
  repeats: { key: string; model: string }[];
}

interface Attempt {
  call: ProxiedCall;
  path: string;
  requests: Requests;
  /** The caller's own signal, such as an SDK's timeout. */
  signal: AbortSignal;
  relay: ResponseRelay;
}

export interface DurableFetch {
  fetch: typeof fetch;
  /** Tells of each request that differed on this replay. Call it when the code has stopped. */
  reportRepeats(): void;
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
): DurableFetch {
  const earlier = spendOf(entriesOf(thread));
  const paid = billedSpendOf(entriesOf(thread));
  const scopes = new Map<string, Requests>();

  /** Names the request, and notes whether the journal has it. */
  function match(scopePath: string, digest: string): { path: string; requests: Requests } {
    const prefix = `${scopePath}#fetch/`;
    const unmatched = paid.filter(({ key }) => key?.startsWith(prefix)).length;
    const requests: Requests = scopes.get(prefix) ?? { counts: new Map(), unmatched, repeats: [] };
    scopes.set(prefix, requests);
    const count = requests.counts.get(digest) ?? 0;
    requests.counts.set(digest, count + 1);
    const path = `${prefix}${digest}/${count}`;
    if (
      recorded(thread, "step").some(({ key }) => key === path) &&
      earlier.some(({ key }) => key === path)
    ) {
      // A slow branch may ask for its recorded call only after another's new one has ended.
      const mistaken = requests.unmatched === 0 && requests.repeats.pop();
      if (mistaken) note(thread, { type: "rebill", key: mistaken.key });
      else requests.unmatched--;
    }
    return { path, requests };
  }

  return {
    async fetch(input, init): Promise<Response> {
      const { proxy } = thread.run;
      if (!proxy)
        throw new RunError("unsupported", "This runner cannot make the requests of flow.fetch.");
      const scope = steps.currentScope();
      const request = new Request(input, init);
      const body = Buffer.from(await request.arrayBuffer());
      const { path, requests } = match(scope.path, digestOf(request, body));
      const relay = new ResponseRelay(request);
      const work = async (): Promise<StoredResponse> => {
        const attempt = {
          call: await proxy(request, body),
          path,
          requests,
          signal: request.signal,
          relay,
        };
        const { response, error } = await sendUnlessBusy(scope.thread, attempt).catch(
          (thrown: unknown) => {
            throw thrown instanceof RunError ? fail(thrown) : thrown;
          },
        );
        if (!response) throw error;
        return withinLimit(thread.run, storeResponse(response, error !== undefined));
      };
      steps
        .start<StoredResponse>(scope, { path, work, needsMs: CALL_TIME_MS })
        .then(relay.finish, relay.fail);
      return relay.response;
    },
    reportRepeats(): void {
      for (const { model } of [...scopes.values()].flatMap(({ repeats }) => repeats))
        thread.run.onNonDeterminism?.(model);
    },
  };
}

/** Headers hold keys, and values that differ on every try. They are neither compared nor stored. */
function digestOf({ method, url, headers }: Request, body: Buffer): string {
  // The parts of a form are separated by a random string.
  const boundary = /boundary="?([^";]+)/.exec(headers.get("content-type") ?? "")?.[1];
  const content = boundary ? body.toString("latin1").replaceAll(boundary, "") : body;
  return createHash("sha256")
    .update(`${method} ${url}\n`)
    .update(content)
    .digest("base64url")
    .slice(0, 22);
}

/** Waits out a busy provider. Its refusal reaches the caller only when the run may wait no longer. */
async function sendUnlessBusy(thread: Thread, attempt: Attempt): Promise<ProxyResult> {
  const slept: number[] = [];
  for (;;) {
    const result = await send(thread, attempt);
    if (!result.busy) return result;
    thread.run.onCause?.(result.busy);
    // Text that the code has read cannot be taken back, except by running the code again.
    if (thread.waitsInWorker && attempt.relay.hasBegun) return result;
    if (!(await waitForProvider(thread, result.busy.retryAfterMs ?? 0, slept))) return result;
  }
}

/** Sends the request within the run's budget, and journals what it cost. */
async function send(thread: Thread, attempt: Attempt): Promise<ProxyResult> {
  const { run } = thread;
  const { call, signal: callerSignal, relay } = attempt;
  const interrupt = run.timeBudget?.interrupt;
  const reservation = call.metered && (await run.reservations.reserve(call.metered, thread.signal));
  try {
    thread.signal.throwIfAborted();
    if (interrupt?.aborted) throw yieldRun(run);
    const result = await withinSignals([thread.signal, interrupt, callerSignal], ({ signal }) =>
      call.send({ signal, tokenCeiling: reservation?.tokenCeiling, onEarlyBytes: relay.pass }),
    );
    const isCut = result.error !== undefined;
    const interrupted = isCut && !thread.signal.aborted && interrupt?.aborted === true;
    noteSpend(thread, attempt, result, interrupted);

    if (isCut) thread.signal.throwIfAborted();
    if (interrupted) throw yieldRun(run);
    if (result.reachedCeiling && reservation?.isAll) throw budgetReached();
    return result;
  } finally {
    reservation?.release();
  }
}

function noteSpend(
  thread: Thread,
  { call, path: key, requests, signal }: Attempt,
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
  if (interrupted || result.busy) note(thread, { type: "spend", model, usage, unbilled: true });
  else if (requests.unmatched <= 0) note(thread, { type: "spend", model, usage, key });
  else {
    // The customer has paid for a call that the replay has not asked for. This one takes its place.
    requests.unmatched--;
    requests.repeats.push({ key, model });
    note(thread, { type: "spend", model, usage, key, unbilled: true });
  }
}
