import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";

/** The operator's routes. Create the client with the admin key as its `apiKey`. */
export class Admin {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Lists all accounts. */
  accounts(params?: PageParams, options?: CallOptions): Pages<Wire.Account> {
    return pages(this.#transport, "/v1/admin/accounts", params, options);
  }

  /** Gets one account. */
  account(id: string, options?: CallOptions): Promise<Wire.Account> {
    return this.#transport.get(path`/v1/admin/accounts/${id}`, {}, options);
  }

  /** Creates an account and returns its first API key. */
  createAccount(json: Wire.CreateAccount, options?: CallOptions): Promise<Wire.NewAccount> {
    return this.#transport.post("/v1/admin/accounts", json, options);
  }

  /** Changes an account, such as its name, plan or limits. */
  updateAccount(
    id: string,
    json: Wire.UpdateAccount,
    options?: CallOptions,
  ): Promise<Wire.Account> {
    return this.#transport.patch(path`/v1/admin/accounts/${id}`, json, options, "idempotent");
  }

  /**
   * Adds credits to an account. Retries share an idempotency key, so they are added once.
   *
   * @example
   * await faregate.admin.grant(accountId, { amount: 100, reason: "Invoice 1042" });
   */
  grant(id: string, json: Wire.GrantCredits, options?: KeyedOptions): Promise<Wire.Account> {
    return this.#transport.post(path`/v1/admin/accounts/${id}/credits`, json, options, "keyed");
  }

  /**
   * Asks Stripe for the account's subscriptions, payments and refunds, and applies any that were
   * missed. `customer` first gives it a Stripe customer that was made by hand.
   */
  sync(id: string, json: Wire.SyncAccount = {}, options?: CallOptions): Promise<Wire.Account> {
    return this.#transport.post(path`/v1/admin/accounts/${id}/sync`, json, options, "idempotent");
  }

  /** Checks an account's balance against its ledger. `problems` is empty if they agree. */
  audit(id: string, options?: CallOptions): Promise<Wire.Audit> {
    return this.#transport.get(path`/v1/admin/accounts/${id}/audit`, {}, options);
  }

  /** Lists an account's API keys, without their secrets. */
  keys(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Key> {
    return pages(this.#transport, path`/v1/admin/accounts/${id}/keys`, params, options);
  }

  /** Creates an API key for an account. Its secret is returned only this once. */
  createKey(id: string, json: Wire.CreateKey = {}, options?: CallOptions): Promise<Wire.NewKey> {
    return this.#transport.post(path`/v1/admin/accounts/${id}/keys`, json, options);
  }

  /** Revokes one of an account's API keys. */
  revokeKey(id: string, keyId: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/admin/accounts/${id}/keys/${keyId}`, options);
  }

  /** Gets money received and credits earned against provider cost, over a range of days. */
  margins(days?: Wire.DaysQuery, options?: CallOptions): Promise<Wire.MarginReport> {
    return this.#transport.get("/v1/admin/margins", days, options);
  }

  /** Gets the report of `margins` as CSV text. `by: "account"` has the money received. */
  marginsCsv(days?: Wire.DaysQuery & { by?: "account" }, options?: CallOptions): Promise<string> {
    return this.#transport.send({
      ...options,
      method: "GET",
      path: "/v1/admin/margins",
      query: { ...days, format: "csv" },
      accept: "text/csv",
    });
  }
}
