import type { DeliveryResult } from "../domain/webhook.ts";

/** Signs a message and makes one try. Never rejects. */
export type WebhookSender = (message: {
  url: string;
  id: string;
  body: string;
  secrets: string[];
}) => Promise<DeliveryResult>;
