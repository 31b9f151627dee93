import { type Billing, withInvoice } from "../../domain/subscription/billing.ts";
import type { Invoice } from "../../domain/subscription/invoice.ts";
import {
  keptOf,
  newPurchase,
  type Purchase,
  type PurchaseFacts,
  packReason,
  withFacts,
} from "../../domain/subscription/purchase.ts";
import { grantCredits } from "../accounts/grant-credits.ts";
import { updateBilling } from "../accounts/update-billing.ts";
import type { PaymentPorts } from "./payment-ports.ts";

/** Merges facts about a payment, and brings its receipt, period and credits in line. Safe to repeat. */
export async function settlePurchase(
  ports: PaymentPorts,
  id: string,
  facts: PurchaseFacts,
): Promise<Purchase> {
  const { purchases } = ports;
  const known = (await purchases.get(id)) ?? (await purchases.create(newPurchase(id)));
  const purchase =
    (await purchases.compareAndSwap(known, (current) => withFacts(current, facts))) ?? known;
  const { bought, steps, sequence = 0 } = purchase;
  if (!bought) return purchase;

  const { accountId, money } = bought;
  const kept = keptOf(purchase);
  const isPack = bought.periodEnd === undefined && bought.credits > 0;
  await updateBilling(ports, accountId, (current) => {
    const billing = isPack ? { ...current, boughtPack: true } : current;
    const invoice = invoiceOf(purchase, billing);
    const disputed = Object.keys(purchase.disputes).length > 0;
    return invoice ? withInvoice(billing, id, { ...invoice, kept, disputed, sequence }) : billing;
  });
  for (const [index, worth] of isPack ? steps.entries() : []) {
    const amount = worth - (steps[index - 1] ?? 0);
    const grant = { source: `purchase:${id}:${index}`, amount, reason: packReason(id, amount) };
    if (amount !== 0) await grantCredits(ports, accountId, grant);
  }
  if (money) await purchases.putReceipt(accountId, { ...money, id, kept, sequence });
  return purchase;
}

function invoiceOf({ id, bought }: Purchase, billing: Billing): Invoice | undefined {
  if (bought?.periodEnd === undefined) return bought?.invoice;
  // Release 0.1 sold it, under its own rule for upgrades. Until Stripe has been asked, all that is
  // known is in the billing record, whose credits are those that were left after refunds.
  if (bought.invoice) return { ...bought.invoice, prorated: false };
  const known = billing.invoices[id];
  return (
    known && { ...known, lines: known.lines.map((line) => ({ ...line, credits: bought.credits })) }
  );
}
