import type { Delivery as ShownDelivery } from "@faregate/metadata";
import type { Versioned } from "../shared/versioned.ts";

/** One event on its way to a customer's server. It is due until it is no longer pending. */
export interface Delivery extends Versioned {
  id: string;
  accountId: string;
  runId: string;
  /** The run's epoch when the event was queued, which tells one wait for approval from the next. */
  epoch: number;
  event: ShownDelivery["event"];
  url: string;
  status: ShownDelivery["status"];
  attempts: DeliveryAttempt[];
  dueAt: number;
  createdAt: number;
}

interface DeliveryAttempt extends DeliveryResult {
  /** Tells one sender's claim from another's. */
  sender: string;
  at: number;
}

export interface DeliveryResult {
  status: number | null;
  /** Our own description. The receiver's reply is never stored. */
  error: string | null;
  /** No later try can do better. */
  final?: boolean;
}

export interface WebhookSecret extends Versioned {
  accountId: string;
  secret: string;
  /** Still signs for a day, so that a receiver can change over. */
  previous?: { secret: string; until: number };
}
