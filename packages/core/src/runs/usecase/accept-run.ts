import { setTimeout as sleep } from "node:timers/promises";
import { type Account, type Hold, limitsOf, minuteOf, refusalOf } from "../../accounts/account.ts";
import { getAccount } from "../../accounts/usecase/get-account.ts";
import type { Ports } from "../../ports.ts";
import { conflict } from "../../problem.ts";
import { type Draft, draftRun, type RunRequest } from "../new-run.ts";
import type { Run } from "../run.ts";
import { confirmed, confirmOrVoid } from "./confirm-run.ts";
import { wake } from "./wake.ts";

const MAX_HOLD_TRIES = 30;
/** How long a replay waits for the request before it, in all about three seconds. */
const REPLAY_WAITS_MS = [10, 25, 50, 100, 200, 400, 800, 1500];

/**
 * Stores the run, holds its price and wakes a worker. Once this resolves the run cannot be lost.
 * `account` must have been read before the call.
 */
export async function acceptRun(ports: Ports, account: Account, request: RunRequest): Promise<Run> {
  const draft = draftRun(ports, account, request);
  const refusal = refusalOf(account, holdFor(ports, account, draft.run), ports.now());
  for (const wait of REPLAY_WAITS_MS) {
    // A plain refusal writes nothing. A replay is still due its run, whatever the balance now.
    const run = refusal
      ? request.idempotencyKey && (await ports.runs.get(draft.run.id))
      : await ports.runs.create(draft.run);
    if (!run) throw refusal;
    if (run.request === draft.run.request) return secure(ports, account, run, draft);

    const first = await confirmed(ports, run);
    if (first?.fingerprint === draft.run.fingerprint) return first;
    if (first) throw conflict("idempotency_key_reused", KEY_REUSED);
    await sleep(wait);
  }
  throw conflict("idempotency_key_in_use", KEY_IN_USE);
}

async function secure(ports: Ports, account: Account, created: Run, draft: Draft): Promise<Run> {
  let run = created;
  try {
    await draft.storeInput();
    await placeHold(ports, account, run);
  } catch (error) {
    // A write that failed may have landed, or may yet. Only the fence can tell.
    const accepted = await confirmOrVoid(ports, run);
    if (!accepted) throw error;
    run = accepted;
  }
  await wake(ports, run);
  return run;
}

async function placeHold(ports: Ports, first: Account, run: Run): Promise<void> {
  let account = first;
  for (let tries = 0; tries < MAX_HOLD_TRIES; tries++) {
    if (await ports.wallets.hold(account, holdFor(ports, account, run))) return;
    // The wallet first. If the run is still ours after that, its end moves the fence that we saw.
    account = await getAccount(ports, run.accountId);
    const current = await ports.runs.get(run.id);
    if (current?.request !== run.request || current.state.phase !== "accepting") break;
    if (run.id in account.holds) return;
    const refusal = refusalOf(account, holdFor(ports, account, run), ports.now());
    if (refusal) throw refusal;
  }
  throw new Error(`The hold for ${run.id} could not be placed.`);
}

function holdFor(ports: Ports, account: Account, run: Pick<Run, "id" | "held">): Hold {
  const limits = limitsOf(account, ports.config);
  return { runId: run.id, amount: run.held, minute: minuteOf(ports.now()), limits };
}

const KEY_REUSED = "This Idempotency-Key was used with another request. Send a new key.";
const KEY_IN_USE =
  "A request with this Idempotency-Key is still being accepted. Try again shortly.";
