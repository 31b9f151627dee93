import type { Mode } from "../domain/subscription/billing.ts";
import type { InvoiceLine } from "../domain/subscription/invoice.ts";
import type { Product } from "../domain/subscription/prices.ts";
import type { Money, PurchaseFacts } from "../domain/subscription/purchase.ts";
import type { Subscription } from "../domain/subscription/subscription.ts";

/** The clues to whom an event is about. */
export interface Payer {
  /** Our own note of the account, which checkout leaves. */
  accountId?: string;
  /** The `client_reference_id` of a sale that was made elsewhere, such as by a Payment Link. */
  reference?: string;
  customerId?: string;
  subscriptionId?: string;
  paymentId?: string;
}

/** What the payment provider says of one thing. Prices that are not ours are left out. */
export type PaymentEvent =
  | {
      type: "subscription";
      payer: Payer;
      id: string;
      seen: Omit<Subscription, "plan">;
      plan: string | undefined;
    }
  | {
      type: "paid";
      payer: Payer;
      /** The id of its purchase. */
      id: string;
      createdAt: number;
      paidAt: number;
      /** Time on a plan, if a subscription was paid for. */
      lines: (Omit<InvoiceLine, "credits"> & { quantity: number })[];
      /** The credits of the packs that were paid for. */
      credits: number;
      money: Money | undefined;
    }
  | {
      type: "invoice_failed";
      payer: Payer;
      id: string;
      periodEnd: number;
      at: number;
      voided: boolean;
    }
  | { type: "reversal"; paymentId: string; facts: PurchaseFacts };

export interface WebhookEvent {
  id: string;
  mode: Mode;
  /** What it says. This asks the provider for whatever the event leaves out. */
  read(): Promise<PaymentEvent[]>;
}

export interface ReturnUrls {
  success: string;
  cancel: string;
}

export interface Order {
  product: Product;
  quantity: number;
  trialDays?: number;
}

/** The provider does not have the customer: it was deleted, or belongs to test mode. */
export class CustomerGone extends Error {
  readonly inTestMode: boolean;

  constructor(inTestMode: boolean) {
    super("Stripe does not have the account's customer.");
    this.inTestMode = inTestMode;
  }
}

/** A method that takes a customer rejects with `CustomerGone` if there is no such customer. */
export interface PaymentProvider {
  mode: Mode;
  /** Whether the operator has set a price for it. */
  sells(product: Product): boolean;
  /** Checks the signature on the very bytes that were sent. Throws an `ApiError` if it is wrong. */
  readEvent(body: Uint8Array, signature: string): Promise<WebhookEvent>;
  /** The same account always gets the same customer, unless that one is being replaced. */
  createCustomer(
    account: { id: string; name: string; email?: string },
    replacing?: string,
  ): Promise<string>;
  createCheckout(
    payer: { accountId: string; customerId: string },
    order: Order,
    urls: ReturnUrls,
  ): Promise<{ id: string; url: string }>;
  /** Makes sure that the page can no longer be paid. Gives its subscription if it was paid already. */
  closeCheckout(id: string): Promise<string | undefined>;
  createPortal(customerId: string, returnUrl: string): Promise<string>;
  /** The subscription as it is now, taken to be as of `at`, in seconds. */
  subscription(id: string, at: number): Promise<Extract<PaymentEvent, { type: "subscription" }>>;
  /** The invoice that a payment paid, if it paid one. */
  invoiceOf(paymentId: string): Promise<string | undefined>;
  /** The `client_reference_id` of the checkout behind a subscription or a payment. */
  referenceOf(payer: Payer): Promise<string | undefined>;
  /** All that events would have said of a customer since `since`. Reversals come first. */
  historyOf(customerId: string, since: number, at: number): Promise<PaymentEvent[]>;
}
