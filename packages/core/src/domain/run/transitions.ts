import type { Decision } from "../../engine/loop/execution.ts";
import type { Transition } from "../../shared/versioned.ts";
import type { Config } from "../config.ts";
import {
  awaitsCaller,
  dueAtOf,
  type HaltReason,
  isHeldBy,
  isUnconfirmed,
  type Outcome,
  type ProviderWait,
  parkedUntil,
  type Run,
  type RunState,
} from "./run.ts";

// Every change that a run can go through. Each gives `undefined` where it does not apply, and is
// safe to apply twice, because a write whose reply was lost is tried again on its own result.

type Rules = Config["runs"];

/** How long a process gets for a step that takes milliseconds, before the sweeper takes over. */
export const GRACE_MS = 30_000;
const MAX_WAKE_UP_GAP_MS = 15 * 60_000;
/** About a day of wake-ups that no worker answered. */
const MAX_WAKE_UPS = 100;

function enter(run: Run, state: RunState, now: number): Run {
  const { state: before } = run;
  const worked = before.phase === "working" ? Math.min(now, before.dueAt) - before.since : 0;
  return { ...run, state, workedMs: run.workedMs + Math.max(worked, 0), updatedAt: now };
}

export function queued(now: number, wakeUps = 0): RunState {
  const dueAt = now + Math.min(GRACE_MS * 2 ** wakeUps, MAX_WAKE_UP_GAP_MS);
  return { phase: "queued", dueAt, wakeUps };
}

export function startVoiding(request: string, now: number): Transition<Run> {
  return (run) =>
    run.request === request && run.state.phase === "accepting"
      ? enter(run, { phase: "voiding", dueAt: now + GRACE_MS }, now)
      : undefined;
}

/** Marks a run as accepted. Call it only after seeing the run's hold in the wallet. */
export function confirm(request: string, now: number): Transition<Run> {
  return (run) => {
    if (run.request !== request || !isUnconfirmed(run)) return undefined;
    const { driven } = run;
    return enter(run, driven ? { phase: "driven", dueAt: now + driven.idleMs } : queued(now), now);
  };
}

/** Voids a run. Call it only after moving its fence and then seeing no hold. */
export function finishVoiding(request: string, now: number): Transition<Run> {
  return (run) =>
    run.request === request && run.state.phase === "voiding"
      ? emptied(enter(run, { phase: "voided" }, now))
      : undefined;
}

export const erase: Transition<Run> = (run) => {
  if (run.state.phase !== "closed" || run.erased) return undefined;
  const outcome = { ...run.state.outcome, answer: NOTHING, error: null, sessionState: undefined };
  return emptied({ ...run, state: { phase: "closed", outcome } });
};

const NOTHING = { json: "null" };

function emptied(run: Run): Run {
  return {
    ...run,
    erased: true,
    title: "",
    input: NOTHING,
    metadata: {},
    decisions: {},
    fingerprint: "",
    webhookUrl: undefined,
  };
}

/** A sign of life from the client that drives the run. */
export function touch(
  now: number,
  metadata?: (current: Run["metadata"]) => Run["metadata"],
): Transition<Run> {
  return (run) => {
    if (!run.driven || !isClientActive(run, now)) return undefined;
    const next = enter(run, { phase: "driven", dueAt: now + run.driven.idleMs }, now);
    return { ...next, metadata: metadata?.(run.metadata) ?? run.metadata };
  };
}

export function isClientActive({ state }: Run, now: number): boolean {
  return state.phase === "driven" && state.dueAt > now;
}

/**
 * Gives a worker the lease. It also confirms the run: a wake-up is sent only once the hold exists.
 */
export function claim(worker: string, now: number, rules: Rules): Transition<Run> {
  return (run) => {
    if (!isClaimable(run, now) || isHeldBy(run, worker)) return undefined;
    const lease: RunState = { phase: "working", worker, since: now, dueAt: now + rules.leaseMs };
    const next = enter(run, lease, now);
    return { ...next, epoch: run.epoch + 1, attempts: run.attempts + 1, halt: haltOf(next, rules) };
  };
}

function isClaimable({ state }: Run, now: number): boolean {
  switch (state.phase) {
    case "accepting":
    case "voiding":
      return true;
    case "queued":
      return !state.parked || state.dueAt <= now;
    case "working":
      return state.dueAt <= now;
    case "voided":
    case "driven":
    case "waiting":
    case "closing":
    case "closed":
      return false;
  }
}

function haltOf(run: Run, rules: Rules): HaltReason | undefined {
  if (run.halt) return run.halt;
  if (run.attempts >= rules.maxAttempts) return "too_many_attempts";
  return run.workedMs >= rules.maxWorkMs ? "out_of_time" : undefined;
}

export function renew(worker: string, now: number, rules: Rules): Transition<Run> {
  return (run) =>
    isHeldBy(run, worker)
      ? enter(run, { phase: "working", worker, since: now, dueAt: now + rules.leaseMs }, now)
      : undefined;
}

/** The previous worker finished a step, so this run is not what makes workers crash. */
export function resetAttempts(worker: string): Transition<Run> {
  return (run) =>
    isHeldBy(run, worker) && run.attempts > 1
      ? { ...run, attempts: 1, providerWait: undefined }
      : undefined;
}

/** A worker gives up its lease without an error. A halted run must be ended instead. */
export function release(worker: string, next: RunState, now: number): Transition<Run> {
  return (run) =>
    isHeldBy(run, worker) && !run.halt
      ? { ...enter(run, next, now), attempts: 0, providerWait: undefined }
      : undefined;
}

/** A worker gives up its lease until a busy provider may have room. `wait` is the wait so far. */
export function park(
  worker: string,
  until: number,
  wait: ProviderWait | undefined,
  now: number,
): Transition<Run> {
  const { since, parks } = wait ?? { since: now, parks: 0 };
  return (run) => {
    const released = release(
      worker,
      { phase: "queued", dueAt: until, wakeUps: 0, parked: true },
      now,
    )(run);
    return released && { ...released, providerWait: { since, parks: parks + 1 } };
  };
}

/** Earlier decisions have been acted on, so only enough is kept of them to recognise a retry. */
export function waitForApproval(worker: string, next: RunState, now: number): Transition<Run> {
  return (run) => {
    const released = release(worker, next, now)(run);
    return released && { ...released, decisions: withoutReasons(run.decisions) };
  };
}

/** Calls that one wait asks about. With their reasons, they must fit the run's item. */
export const MAX_APPROVALS = 64;

function withoutReasons(decisions: Run["decisions"]): Run["decisions"] {
  const latest = Object.entries(decisions).slice(-MAX_APPROVALS);
  return Object.fromEntries(latest.map(([callId, { approve }]) => [callId, { approve }]));
}

/** A worker gives up its lease after an error. The attempt counts towards `maxAttempts`. */
export function releaseAfterError(worker: string, now: number): Transition<Run> {
  // No wake-up is sent, so it is due at once, for the sweeper.
  const next: RunState = { phase: "queued", dueAt: now, wakeUps: 0 };
  return (run) => (isHeldBy(run, worker) ? enter(run, next, now) : undefined);
}

/** Queues a run again whose wake-up went unanswered, or whose lease ran out, by `dueBy`. */
export function requeue(dueBy: number, now: number, rules: Rules): Transition<Run> {
  return (run) => {
    const { state } = run;
    if (state.phase !== "queued" && state.phase !== "working") return undefined;
    // A restart treats everything as overdue, but the provider is no less busy for it.
    if (state.dueAt > dueBy || (parkedUntil(run) ?? now) > now) return undefined;
    const wakeUps = state.phase === "queued" ? state.wakeUps + 1 : 0;
    // A dead worker is known to have worked until it last renewed its lease, and no longer.
    const next = { ...enter(run, queued(now, wakeUps), now), workedMs: run.workedMs };
    return {
      ...next,
      halt: haltOf(next, rules) ?? (wakeUps > MAX_WAKE_UPS ? "never_started" : undefined),
    };
  };
}

/** Halts a run that has waited too long for an approval, or for the client that drives it. */
export function expire(now: number): Transition<Run> {
  return (run) => {
    if (!awaitsCaller(run) || (dueAtOf(run) ?? now) > now) return undefined;
    return halt(run.driven ? "idle_timeout" : "approval_expired", now)(run);
  };
}

export function halt(reason: HaltReason, now: number): Transition<Run> {
  return (run) => {
    const { phase } = run.state;
    if (run.halt || phase === "closing" || phase === "closed" || phase === "voided")
      return undefined;
    // No worker watches a waiting run. Queue it, so that the sweeper ends it if this process dies.
    const isUnwatched = awaitsCaller(run) || parkedUntil(run) !== undefined;
    return { ...(isUnwatched ? enter(run, queued(now), now) : run), halt: reason };
  };
}

/** The run goes on once every call that it waits for has a decision. */
export function decideCall(callId: string, decision: Decision, now: number): Transition<Run> {
  return (run) => {
    const { state } = run;
    if (state.phase !== "waiting" || state.dueAt <= now) return undefined;
    if (!state.callIds.includes(callId)) return undefined;
    const callIds = state.callIds.filter((id) => id !== callId);
    const next = enter(run, callIds.length > 0 ? { ...state, callIds } : queued(now), now);
    return { ...next, decisions: { ...run.decisions, [callId]: decision } };
  };
}

/** Only the holder of the lease decides, so a run has one outcome and one charge. */
export function recordOutcome(worker: string, outcome: Outcome): Transition<Run> {
  const closing: RunState = { phase: "closing", outcome, dueAt: outcome.at + GRACE_MS };
  return (run) =>
    isHeldBy(run, worker)
      ? enter({ ...run, decisions: withoutReasons(run.decisions) }, closing, outcome.at)
      : undefined;
}

export function markClosed(now: number): Transition<Run> {
  return (run) =>
    run.state.phase === "closing"
      ? enter(run, { phase: "closed", outcome: run.state.outcome }, now)
      : undefined;
}
