import type { Payer } from "../../ports/payment-provider.ts";
import { isId } from "../../shared/ids.ts";
import type { PaymentPorts } from "./payment-ports.ts";

/**
 * The account that an event is about. The Stripe account may also serve another stage, or sell other
 * things, and such an event has none. A sale of one of our prices must have one: if it does not, or if
 * our own subscription has a price that we do not know, this throws.
 */
export async function findPayer(
  ports: PaymentPorts,
  id: string,
  payer: Payer,
  hasOurPrice: boolean,
): Promise<string | undefined> {
  const { accounts, billings, payments } = ports;
  const existing = async (accountId: string | undefined): Promise<string | undefined> =>
    accountId && isId("acct", accountId) ? (await accounts.get(accountId))?.id : undefined;
  const linked = async (stripeId: string | undefined): Promise<string | undefined> =>
    stripeId && billings.accountOf(stripeId);

  // Another product may have an `account_id` of its own in its metadata.
  const noted = isId("acct", payer.accountId ?? "");
  const owner = noted ? await existing(payer.accountId) : await linked(payer.subscriptionId);
  if (!hasOurPrice) {
    if (owner)
      throw new Error(`${id} of ${owner} has a price that no STRIPE_PRICE_ setting names.`);
    return undefined;
  }
  if (noted) return owner;

  const accountId =
    owner ??
    (await existing(payer.reference)) ??
    (await linked(payer.customerId)) ??
    // Events come in any order, and only the checkout's own has the reference.
    (await existing(await payments.referenceOf(payer)));
  if (!accountId) {
    throw new Error(
      `${id} sold one of our prices to ${payer.customerId ?? "a guest"}, and names no account.`,
    );
  }
  if (payer.subscriptionId) await billings.link(payer.subscriptionId, accountId);
  return accountId;
}
