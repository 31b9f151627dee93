import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** Plans, and the Stripe pages where a customer pays. */
export class Billing {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Lists the plans on offer. Needs no key. */
  plans(params?: PageParams, options?: CallOptions): Pages<Wire.Plan> {
    return pages(this.#transport, "/v1/plans", params, options);
  }

  /** Gets what checkout charges, in the operator's currency, by month and year. Needs no key. */
  prices(options?: CallOptions): Promise<Wire.Prices> {
    return this.#transport.get("/v1/billing/prices", {}, options);
  }

  /** Creates a checkout page for a plan or a credit pack. Send the customer to its URL. */
  checkout(json: Wire.CreateCheckout, options?: CallOptions): Promise<Wire.Redirect> {
    return this.#transport.post("/v1/billing/checkout", json, options);
  }

  /** Creates a link to the page where the customer sees invoices, and changes or ends a plan. */
  portal(options?: CallOptions): Promise<Wire.Redirect> {
    return this.#transport.post("/v1/billing/portal", undefined, options);
  }
}
