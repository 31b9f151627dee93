import type { PurchaseFacts } from "../domain/subscription/purchase.ts";
import type { Subscription } from "../domain/subscription/subscription.ts";

/** Whom an event is about: our own note of the account, or else Stripe's customer. */
export interface Payer {
  accountId: string | undefined;
  customerId: string | undefined;
}

/** What an event of the payment provider says. `plan` is absent when no plan has its price. */
export type PaymentEvent =
  | {
      type: "subscription";
      payer: Payer;
      id: string;
      seen: Omit<Subscription, "plan">;
      plan: string | undefined;
    }
  | {
      type: "invoice_paid";
      payer: Payer;
      id: string;
      subscriptionId: string;
      at: number;
      paid: { plan: string; periodEnd: number }[];
      unknownPrice: boolean;
    }
  | { type: "invoice_failed"; payer: Payer; at: number }
  | { type: "pack_paid"; payer: Payer; paymentId: string; credits: number }
  | { type: "reversal"; paymentId: string; facts: PurchaseFacts }
  | { type: "ignored" };

export interface ReturnUrls {
  success: string;
  cancel: string;
}

export type Order = { plan: string } | { pack: string; credits: number; priceUsd: number };

export interface PaymentProvider {
  /** Checks the signature on the very bytes that were sent. Throws an `ApiError` if it is wrong. */
  readEvent(body: Uint8Array, signature: string): Promise<{ id: string; event: PaymentEvent }>;
  /** The same account always gets the same customer. */
  createCustomer(account: { id: string; name: string; email?: string }): Promise<string>;
  createCheckout(
    payer: { accountId: string; customerId: string },
    order: Order,
    urls: ReturnUrls,
  ): Promise<{ id: string; url: string }>;
  /** Makes sure that the page can no longer be paid. Gives its subscription if it was paid already. */
  closeCheckout(id: string): Promise<string | undefined>;
  createPortal(customerId: string, returnUrl: string): Promise<string>;
  /** The subscription as it is now. */
  subscription(id: string): Promise<PaymentEvent>;
  /** The invoice that a payment paid, if it paid one. */
  invoiceOf(paymentId: string): Promise<string | undefined>;
}
