import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** The account that the API key belongs to. */
export class OwnAccount {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Gets the account, with its plan and balance. */
  get(options?: CallOptions): Promise<Wire.Account> {
    return this.#transport.get("/v1/account", {}, options);
  }

  /** Lists every change to the account's credits, newest first. */
  ledger(params?: PageParams, options?: CallOptions): Pages<Wire.LedgerEntry> {
    return pages(this.#transport, "/v1/account/ledger", params, options);
  }

  /** Gets usage totals by day and agent. */
  usage(days?: Wire.DaysQuery, options?: CallOptions): Promise<Wire.UsageReport> {
    return this.#transport.get("/v1/account/usage", days, options);
  }
}
