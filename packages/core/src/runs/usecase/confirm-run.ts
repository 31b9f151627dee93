import type { Ports } from "../../ports.ts";
import { isUnconfirmed, type Run } from "../run.ts";
import { confirm, startVoiding } from "../transitions.ts";

/** The run that has this one's id, if it is known to be accepted. It writes nothing. */
export async function confirmed({ accounts, runs }: Ports, run: Run): Promise<Run | undefined> {
  if (!isUnconfirmed(run)) return run;
  const account = await accounts.get(run.accountId);
  // Read again: the hold may be that of a later run with this id, or be settled already.
  const current = await runs.get(run.id);
  const held = account !== undefined && run.id in account.holds;
  return current && (held || !isUnconfirmed(current)) ? current : undefined;
}

/**
 * Decides a run whose request was refused, has failed or has gone silent. If its credits are held
 * it is accepted. If not it is deleted, and its idempotency key is free again.
 *
 * It trusts no clock. The mark stops the request from trying again, the fence stops a write that
 * is already on its way, and so what the wallet shows after both is final.
 */
export async function confirmOrVoid(ports: Ports, known: Run): Promise<Run | undefined> {
  const { runs, wallets, payloads } = ports;
  const own = (run: Run | undefined): Run | undefined =>
    run?.request === known.request ? run : undefined;

  const run = own(await runs.change(known, startVoiding(known.request, ports.now())));
  if (run?.state.phase !== "voiding") return run;
  const account = await wallets.fence(run.accountId, run.id);
  if (account && run.id in account.holds) return own(await runs.change(run, confirm(ports.now())));

  // No hold now may also mean that another process confirmed the run, and it has been settled.
  const current = own(await runs.get(run.id));
  if (current?.state.phase !== "voiding") return current;
  await payloads.discard(current.input);
  await runs.remove(current);
  return undefined;
}
