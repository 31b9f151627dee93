import type { Delivery as ShownDelivery } from "@faregate/metadata";
import type { PageRequest, Positioned } from "../page.ts";
import type { Revised, RevisedStore } from "../revised.ts";

/** One event on its way to a customer's server. It is due until it is no longer pending. */
export interface Delivery extends Revised {
  id: string;
  accountId: string;
  runId: string;
  /** The run's, when the event was announced. */
  epoch: number;
  event: ShownDelivery["event"];
  url: string;
  status: ShownDelivery["status"];
  attempts: Attempt[];
  dueAt: number;
  createdAt: number;
}

export interface Attempt extends Receipt {
  /** Tells one sender's claim from another's. */
  sender: string;
  at: number;
}

export interface Receipt {
  status: number | null;
  /** Never the receiver's own words. */
  error: string | null;
  /** No later try can do better. */
  final?: boolean;
}

export interface Deliveries extends RevisedStore<Delivery> {
  /** Oldest first. */
  ofRun(runId: string): Promise<Delivery[]>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): AsyncIterable<Positioned<Delivery>>;
}

export interface WebhookSecret extends Revised {
  accountId: string;
  secret: string;
  /** Still signs for a day, so that a receiver can change over. */
  previous?: { secret: string; until: number };
}

export interface WebhookSecrets extends RevisedStore<WebhookSecret> {
  get(accountId: string): Promise<WebhookSecret | undefined>;
}

/** Signs a message and makes one try. Never rejects. */
export type WebhookSender = (message: {
  url: string;
  id: string;
  body: string;
  secrets: string[];
}) => Promise<Receipt>;
