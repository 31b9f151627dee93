import type * as Wire from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import type { Config } from "../../domain/config.ts";
import { plansOnSale, requireOnSale } from "../../domain/plan/on-sale.ts";
import { planNamed } from "../../domain/plan/plan.ts";
import { type Billing, customersOf, liveSubscriptions } from "../../domain/subscription/billing.ts";
import { currencyOf, listPriceOf, type Product } from "../../domain/subscription/prices.ts";
import { isLive } from "../../domain/subscription/subscription.ts";
import {
  CustomerGone,
  type PaymentProvider,
  type ReturnUrls,
} from "../../ports/payment-provider.ts";
import { type ApiError, conflict, invalid } from "../../shared/api-error.ts";
import { updateBilling } from "../accounts/update-billing.ts";
import { type PaymentPorts, requireSameMode } from "./payment-ports.ts";
import { forgetCustomer, trySync } from "./sync-account.ts";

/** What checkout would charge, before tax and discounts. */
export function showPrices(config: Config, payments: PaymentProvider | undefined): Wire.Prices {
  return {
    currency: currencyOf(config),
    trial_days: config.billing.trialDays ?? null,
    plans: plansOnSale(config).map(([plan]) => {
      const yearly = { plan, interval: "year" as const };
      return {
        id: plan,
        month: listPriceOf(config, { plan, interval: "month" }),
        year: payments?.sells(yearly) ? listPriceOf(config, yearly) : null,
      };
    }),
    packs: Object.keys(config.packs).map((pack) => ({
      id: pack,
      price: listPriceOf(config, { pack }),
    })),
  };
}

/** Gives the address of a page on which to pay. */
export async function startCheckout(
  ports: PaymentPorts,
  account: Account,
  wanted: Wire.CreateCheckout,
  urls: ReturnUrls,
): Promise<string> {
  const product = productOf(ports, wanted);
  const subscribing = "plan" in product;
  const billing = await (subscribing ? checkedBilling : billingOf)(ports, account);
  if (subscribing && liveSubscriptions(billing).length > 0) throw subscribed();
  // A trial is itself an invoice, of nothing, so no account gets a second one.
  const isFirst = Object.keys(billing.invoices).length === 0;
  const trialDays = isFirst ? ports.config.billing.trialDays : undefined;
  const order = { product, quantity: wanted.quantity ?? 1, trialDays };
  const page = await withCustomer(ports, account, billing.customerId, (customerId) =>
    ports.payments.createCheckout({ accountId: account.id, customerId }, order, urls),
  );
  if (subscribing) await closeEarlierPages(ports, account.id, page.id);
  return page.url;
}

/** Opens the customer that has the subscription, which a Payment Link may have made. */
export async function openPortal(
  ports: PaymentPorts,
  account: Account,
  returnUrl: string,
): Promise<string> {
  const billing = await billingOf(ports, account);
  const customers = customersOf(billing);
  const subscribers = liveSubscriptions(billing).map(({ customerId }) => customerId);
  const known = customers.find((id) => subscribers.includes(id)) ?? customers[0] ?? null;
  return withCustomer(ports, account, known, (customerId) =>
    ports.payments.createPortal(customerId, returnUrl),
  );
}

async function billingOf(ports: PaymentPorts, { id }: Account): Promise<Billing> {
  return requireSameMode(ports, await updateBilling(ports, id));
}

/**
 * A subscription that is in doubt must not keep a customer from buying: its end may have been missed,
 * or it may be of test mode. So Stripe is asked first.
 */
async function checkedBilling(ports: PaymentPorts, account: Account): Promise<Billing> {
  const billing = await billingOf(ports, account);
  const isSure = billing.mode !== undefined && account.subscription?.covered;
  if (isSure || liveSubscriptions(billing).length === 0) return billing;
  await trySync(ports, account.id);
  return billingOf(ports, account);
}

/** Calls Stripe for this customer. If there is none, or Stripe no longer has it, a new one is made. */
async function withCustomer<Result>(
  ports: PaymentPorts,
  account: Account,
  known: string | null,
  call: (customerId: string) => Promise<Result>,
): Promise<Result> {
  if (known) {
    try {
      return await call(known);
    } catch (error) {
      if (!(error instanceof CustomerGone)) throw error;
      await forgetCustomer(ports, account.id, known, error);
    }
  }
  return call(await ownCustomer(ports, account));
}

async function ownCustomer(ports: PaymentPorts, account: Account): Promise<string> {
  const { payments, billings } = ports;
  const known = await billingOf(ports, account);
  if (known.customerId) return known.customerId;
  const created = await payments.createCustomer(account, known.goneCustomerId);
  await billings.link(created, account.id);
  const { customerId } = await updateBilling(ports, account.id, (billing) => ({
    ...billing,
    mode: payments.mode,
    customerId: billing.customerId ?? created,
  }));
  return customerId ?? created;
}

/**
 * Two pages that are both open could both be paid. So a page's address is given out only after every
 * page before it has been closed, and none of those turned out to be paid.
 */
async function closeEarlierPages(
  ports: PaymentPorts,
  accountId: string,
  pageId: string,
): Promise<void> {
  const { checkouts } = await updateBilling(ports, accountId, (billing) => ({
    ...billing,
    checkouts: [...new Set([...billing.checkouts, pageId])],
  }));
  const closed: string[] = [];
  let paid = false;
  for (const id of checkouts.slice(0, checkouts.indexOf(pageId))) {
    const subscriptionId = await ports.payments.closeCheckout(id);
    const known =
      subscriptionId && (await ports.billings.get(accountId))?.subscriptions[subscriptionId];
    if (subscriptionId && (!known || isLive(known))) paid = true;
    else closed.push(id);
  }
  await updateBilling(ports, accountId, (billing) => ({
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

function productOf({ config, payments }: PaymentPorts, wanted: Wire.CreateCheckout): Product {
  const { plan, pack = "", interval = "month", quantity = 1 } = wanted;
  if (plan === undefined) {
    if (Object.hasOwn(config.packs, pack)) return { pack };
    throw invalid("pack", `The packs are: ${Object.keys(config.packs).join(", ") || "none"}.`);
  }
  requireOnSale(config, plan);
  if (planNamed(config, plan).credits === "unlimited" && quantity > 1)
    throw invalid("quantity", `The ${plan} plan is unlimited, so more of it would add nothing.`);
  if (interval === "year" && !payments.sells({ plan, interval }))
    throw invalid("interval", `The ${plan} plan is not sold by the year.`);
  return { plan, interval };
}
