import type * as Wire from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import type { Config } from "../../domain/config.ts";
import { requireOnSale } from "../../domain/plan/on-sale.ts";
import { isEnded, liveSubscriptions } from "../../domain/subscription/subscription.ts";
import type { Order, PaymentProvider, ReturnUrls } from "../../ports/payment-provider.ts";
import { type ApiError, conflict, invalid } from "../../shared/api-error.ts";
import { type BillingPorts, billingOf, changeBilling } from "./update-billing.ts";

/** Gives the address of a page on which to pay. */
export async function startCheckout(
  ports: BillingPorts,
  payments: PaymentProvider,
  account: Account,
  wanted: Wire.CreateCheckout,
  urls: ReturnUrls,
): Promise<string> {
  const order = orderOf(ports.config, wanted);
  const subscribing = "plan" in order;
  if (subscribing && liveSubscriptions(await billingOf(ports, account.id)).length > 0)
    throw subscribed();
  const customerId = await customerOf(ports, payments, account);
  const page = await payments.createCheckout({ accountId: account.id, customerId }, order, urls);
  if (subscribing) await closeEarlierPages(ports, payments, account.id, page.id);
  return page.url;
}

export async function openPortal(
  ports: BillingPorts,
  payments: PaymentProvider,
  account: Account,
  returnUrl: string,
): Promise<string> {
  return payments.createPortal(await customerOf(ports, payments, account), returnUrl);
}

async function customerOf(
  ports: BillingPorts,
  payments: PaymentProvider,
  account: Account,
): Promise<string> {
  const known = (await billingOf(ports, account.id)).customerId;
  if (known) return known;
  const created = await payments.createCustomer(account);
  await ports.billings.link(created, account.id);
  const { customerId } = await changeBilling(ports, account.id, (billing) => ({
    ...billing,
    customerId: billing.customerId ?? created,
  }));
  return customerId ?? created;
}

/**
 * Two pages that are both open could both be paid. So a page's address is given out only after every
 * page before it has been closed, and none of those turned out to be paid.
 */
async function closeEarlierPages(
  ports: BillingPorts,
  payments: PaymentProvider,
  accountId: string,
  pageId: string,
): Promise<void> {
  const { checkouts } = await changeBilling(ports, accountId, (billing) => ({
    ...billing,
    checkouts: [...new Set([...billing.checkouts, pageId])],
  }));
  const closed: string[] = [];
  let paid = false;
  for (const id of checkouts.slice(0, checkouts.indexOf(pageId))) {
    const subscriptionId = await payments.closeCheckout(id);
    const known =
      subscriptionId && (await billingOf(ports, accountId)).subscriptions[subscriptionId];
    if (subscriptionId && !(known && isEnded(known))) paid = true;
    else closed.push(id);
  }
  await changeBilling(ports, accountId, (billing) => ({
    ...billing,
    checkouts: billing.checkouts.filter((id) => !closed.includes(id)),
  }));
  if (paid) throw subscribed();
}

function subscribed(): ApiError {
  return conflict(
    "already_subscribed",
    "The account has a subscription. Change it in the portal: POST /v1/billing/portal.",
  );
}

function orderOf(config: Config, { plan, pack = "" }: Wire.CreateCheckout): Order {
  if (plan !== undefined) {
    requireOnSale(config, plan);
    return { plan };
  }
  const offer = Object.hasOwn(config.packs, pack) ? config.packs[pack] : undefined;
  if (!offer)
    throw invalid("pack", `The packs are: ${Object.keys(config.packs).join(", ") || "none"}.`);
  return { pack, ...offer };
}
