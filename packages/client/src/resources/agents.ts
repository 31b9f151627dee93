import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

export class Agents {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Your stored agents, and then the built-in ones. */
  list(params?: PageParams, options?: CallOptions): Pages<Wire.Agent> {
    return pages(this.#transport, "/v1/agents", params, options);
  }

  get(id: string, options?: CallOptions & { version?: number }): Promise<Wire.Agent> {
    return this.#transport.get(path`/v1/agents/${id}`, { version: options?.version }, options);
  }

  create(json: Wire.CreateAgent, options?: CallOptions): Promise<Wire.Agent> {
    return this.#transport.post("/v1/agents", json, options);
  }

  /** Replaces every field. A `version` that is no longer current gives a `conflict_error`. */
  update(id: string, json: Wire.UpdateAgent, options?: CallOptions): Promise<Wire.Agent> {
    // Not repeated: it would conflict with itself, and pass for someone else's edit.
    return this.#transport.send({ ...options, method: "PUT", path: path`/v1/agents/${id}`, json });
  }

  delete(id: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${id}`, options);
  }

  versions(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Agent> {
    return pages(this.#transport, path`/v1/agents/${id}/versions`, params, options);
  }

  /** What stored agents may use. */
  environments(params?: PageParams, options?: CallOptions): Pages<Wire.Environment> {
    return pages(this.#transport, "/v1/environments", params, options);
  }
}
