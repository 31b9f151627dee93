import { setTimeout as sleep } from "node:timers/promises";
import { type Account, refusalOf } from "../../domain/account/account.ts";
import { planRefusal } from "../../domain/plan/plan.ts";
import type { Run } from "../../domain/run/run.ts";
import { newTurnRefusal, type Session } from "../../domain/session/session.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, keyReused } from "../../shared/api-error.ts";
import { holdFor, reserveCredits } from "../accounts/debit-credits.ts";
import { takeSession } from "../turns/take-turn.ts";
import { confirmOrVoid, ifAccepted } from "./confirm-run.ts";
import { type NewRun, newRun, type RunRequest } from "./new-run.ts";
import { wake } from "./notify.ts";

/** How long a retry waits for the first request to be accepted: about three seconds in all. */
const REPLAY_WAITS_MS = [10, 25, 50, 100, 200, 400, 800, 1500];

/**
 * Stores the run, holds its price and wakes a worker. Once this resolves the run cannot be lost.
 * `account` must have been read before the call.
 */
export async function acceptRun(ports: Ports, account: Account, request: RunRequest): Promise<Run> {
  const { session, idempotencyKey } = request;
  for (const wait of REPLAY_WAITS_MS) {
    const pending = newRun(ports, account, request);
    const refusal =
      planRefusal(account, request.agent, ports.config) ??
      (session && newTurnRefusal(session)) ??
      refusalOf(account, holdFor(ports, account, pending.run), ports.now());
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
async function putRun({ runs }: Ports, { run }: NewRun): Promise<Run> {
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
  ports: Ports,
  account: Account,
  created: Run,
  pending: NewRun,
  session: Session | undefined,
): Promise<Run> {
  let run = created;
  try {
    if (run.state.phase !== "accepting") throw new Error(`${run.id} was given up on.`);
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
