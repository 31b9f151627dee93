import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** Your account's API keys. */
export class Keys {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Lists the keys, without their secrets. */
  list(params?: PageParams, options?: CallOptions): Pages<Wire.Key> {
    return pages(this.#transport, "/v1/keys", params, options);
  }

  /**
   * Creates a key. Its secret is returned only this once. With `agents` or `max_credits` it is
   * restricted, and safe to give to another app.
   */
  create(json: Wire.CreateKey = {}, options?: CallOptions): Promise<Wire.NewKey> {
    return this.#transport.post("/v1/keys", json, options);
  }

  /** Revokes a key by its id. */
  revoke(id: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/keys/${id}`, options);
  }
}
