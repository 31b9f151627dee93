import { hasQuota, quotasOf } from "../../domain/spending/quotas.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";
import { getAccount } from "./get-account.ts";

export type ListenerPorts = Pick<Ports, "accounts" | "listeners" | "config" | "log" | "now">;

/** For the last read and the response, after the time to listen is up. */
const MARGIN_MS = 5000;

/**
 * Asks to hold a request open for up to `ms`. On Lambda that takes an instance, which lives on after
 * its client has left. Gives the function to call at the end, or `undefined` if the account is over
 * its allowance, and the request must be answered at once.
 */
export async function startListening(
  ports: ListenerPorts,
  accountId: string,
  ms: number,
): Promise<(() => Promise<void>) | undefined> {
  const { config } = ports;
  const slots = hasQuota(config, "listeners")
    ? quotasOf(config, await getAccount(ports, accountId)).listeners
    : undefined;
  if (slots === undefined) return async () => {};
  const now = ports.now();
  const free = await ports.listeners.take(accountId, { slots, now, until: now + ms + MARGIN_MS });
  if (!free) return undefined;
  // The slot expires by itself, so a failure here must not cost the caller its answer.
  return () => free().catch((error) => ports.log.info("listener_not_freed", errorFields(error)));
}
