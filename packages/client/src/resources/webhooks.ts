import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

const SECRET = "/v1/account/webhook-secret";

/** The webhooks that Faregate sends to a run's `webhook_url`. */
export class Webhooks {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Gets the secret with which your account's webhooks are signed. */
  secret(options?: CallOptions): Promise<Wire.WebhookSecret> {
    return this.#transport.get(SECRET, {}, options);
  }

  /** Creates a new signing secret, and returns it. */
  rotateSecret(options?: CallOptions): Promise<Wire.WebhookSecret> {
    return this.#transport.post(SECRET, undefined, options);
  }

  /** Lists the delivery attempts of the last 30 days. */
  deliveries(params?: PageParams, options?: CallOptions): Pages<Wire.Delivery> {
    return pages(this.#transport, "/v1/webhook-deliveries", params, options);
  }
}
