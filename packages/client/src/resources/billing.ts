import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

export class Billing {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Needs no key. */
  plans(params?: PageParams, options?: CallOptions): Pages<Wire.Plan> {
    return pages(this.#transport, "/v1/plans", params, options);
  }

  /** A page where the customer pays for a plan or a pack. */
  checkout(json: Wire.CreateCheckout, options?: CallOptions): Promise<Wire.Redirect> {
    return this.#transport.post("/v1/billing/checkout", json, options);
  }

  /** A page where the customer changes or ends their subscription. */
  portal(options?: CallOptions): Promise<Wire.Redirect> {
    return this.#transport.post("/v1/billing/portal", undefined, options);
  }
}
