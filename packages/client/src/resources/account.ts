import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

export class OwnAccount {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  get(options?: CallOptions): Promise<Wire.Account> {
    return this.#transport.get("/v1/account", {}, options);
  }

  /** Every movement of credits, newest first. */
  ledger(params?: PageParams, options?: CallOptions): Pages<Wire.LedgerEntry> {
    return pages(this.#transport, "/v1/account/ledger", params, options);
  }

  /** Totals by day and agent. */
  usage(days?: Wire.DaysQuery, options?: CallOptions): Promise<Wire.UsageReport> {
    return this.#transport.get("/v1/account/usage", days, options);
  }
}
