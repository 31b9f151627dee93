import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";

/** For a client that has the admin key. */
export class Admin {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  accounts(params?: PageParams, options?: CallOptions): Pages<Wire.Account> {
    return pages(this.#transport, "/v1/admin/accounts", params, options);
  }

  account(id: string, options?: CallOptions): Promise<Wire.Account> {
    return this.#transport.get(path`/v1/admin/accounts/${id}`, {}, options);
  }

  createAccount(json: Wire.CreateAccount, options?: CallOptions): Promise<Wire.NewAccount> {
    return this.#transport.post("/v1/admin/accounts", json, options);
  }

  updateAccount(
    id: string,
    json: Wire.UpdateAccount,
    options?: CallOptions,
  ): Promise<Wire.Account> {
    return this.#transport.patch(path`/v1/admin/accounts/${id}`, json, options, "harmless");
  }

  grant(id: string, json: Wire.GrantCredits, options?: KeyedOptions): Promise<Wire.Account> {
    return this.#transport.post(path`/v1/admin/accounts/${id}/credits`, json, options, "keyed");
  }

  audit(id: string, options?: CallOptions): Promise<Wire.Audit> {
    return this.#transport.get(path`/v1/admin/accounts/${id}/audit`, {}, options);
  }

  keys(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Key> {
    return pages(this.#transport, path`/v1/admin/accounts/${id}/keys`, params, options);
  }

  createKey(id: string, json: { name?: string } = {}, options?: CallOptions): Promise<Wire.NewKey> {
    return this.#transport.post(path`/v1/admin/accounts/${id}/keys`, json, options);
  }

  revokeKey(id: string, keyId: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/admin/accounts/${id}/keys/${keyId}`, options);
  }

  margins(days?: Wire.DaysQuery, options?: CallOptions): Promise<Wire.MarginReport> {
    return this.#transport.get("/v1/admin/margins", days, options);
  }

  marginsCsv(days?: Wire.DaysQuery, options?: CallOptions): Promise<string> {
    return this.#transport.send({
      ...options,
      method: "GET",
      path: "/v1/admin/margins",
      query: { ...days, format: "csv" },
      accept: "text/csv",
    });
  }
}
