import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

const SECRET = "/v1/account/webhook-secret";

export class Webhooks {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  secret(options?: CallOptions): Promise<Wire.WebhookSecret> {
    return this.#transport.get(SECRET, {}, options);
  }

  rotateSecret(options?: CallOptions): Promise<Wire.WebhookSecret> {
    return this.#transport.post(SECRET, undefined, options);
  }

  deliveries(params?: PageParams, options?: CallOptions): Pages<Wire.Delivery> {
    return pages(this.#transport, "/v1/webhook-deliveries", params, options);
  }
}
