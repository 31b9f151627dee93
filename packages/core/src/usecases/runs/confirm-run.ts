import { isUnconfirmed, type Run } from "../../domain/run/run.ts";
import { confirm, finishVoiding, startVoiding } from "../../domain/run/transitions.ts";
import type { Ports } from "../../ports/ports.ts";
import { abandonTurn, type TurnPorts } from "../turns/take-turn.ts";

export type ConfirmPorts = Pick<Ports, "accounts" | "wallets" | "runs" | "payloads"> & TurnPorts;

/** The run that has this one's id, if it is known to be accepted. It writes nothing. */
export async function ifAccepted(
  { accounts, runs }: ConfirmPorts,
  run: Run,
): Promise<Run | undefined> {
  if (!isUnconfirmed(run)) return run.state.phase === "voided" ? undefined : run;
  const account = await accounts.get(run.accountId);
  // Read again: the hold may be that of a later run with this id, or be settled already.
  const current = await runs.get(run.id);
  const held = account !== undefined && run.id in account.holds;
  if (!current || current.state.phase === "voided") return undefined;
  return held || !isUnconfirmed(current) ? current : undefined;
}

/**
 * Decides a run whose request was refused, failed or went silent. If its credits are held it is
 * accepted. If not it is voided, and its idempotency key is free again. No clock is trusted:
 * marking the run `voiding` stops its request from trying again, and moving the fence stops a hold
 * that is already in flight. So what the wallet shows after both is final.
 */
export async function confirmOrVoid(ports: ConfirmPorts, known: Run): Promise<Run | undefined> {
  const { runs, wallets, payloads } = ports;
  const { request } = known;
  let run = await runs.compareAndSwap(known, startVoiding(request, ports.now()));
  if (run?.request === request && run.state.phase === "voiding") {
    const account = await wallets.fence(run.accountId, run.id);
    const held = account !== undefined && run.id in account.holds;
    // No hold may also mean that another process confirmed and settled the run. Then its phase has
    // moved on, and this changes nothing.
    run = await runs.compareAndSwap(
      run,
      held ? confirm(request, ports.now()) : finishVoiding(request, ports.now()),
    );
  }
  if (run?.request === request && run.state.phase !== "voided") return run;
  await payloads.discard(known.input);
  if (known.sessionId) await abandonTurn(ports, known.log, request);
  return undefined;
}
