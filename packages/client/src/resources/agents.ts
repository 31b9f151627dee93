import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** The operator's built-in agents, and the stored agents that your account defines. */
export class Agents {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Lists your stored agents, then the built-in ones. */
  list(params?: PageParams, options?: CallOptions): Pages<Wire.Agent> {
    return pages(this.#transport, "/v1/agents", params, options);
  }

  /** Gets an agent: its latest version, unless `version` is set. */
  get(id: string, options?: CallOptions & { version?: number }): Promise<Wire.Agent> {
    return this.#transport.get(path`/v1/agents/${id}`, { version: options?.version }, options);
  }

  /**
   * Stores a new agent, which you can then run by its id.
   *
   * @example
   * const agent = await faregate.agents.create({ name: "Editor", system: "Fix the grammar." });
   * const run = await faregate.run(agent.id, "Me and him was late.");
   */
  create(json: Wire.CreateAgent, options?: CallOptions): Promise<Wire.Agent> {
    return this.#transport.post("/v1/agents", json, options);
  }

  /**
   * Saves a new version, replacing every field. Fails with a `conflict_error` if `version` is no
   * longer the latest.
   */
  update(id: string, json: Wire.UpdateAgent, options?: CallOptions): Promise<Wire.Agent> {
    // Not retried: if the first attempt was saved, the second would report a false conflict.
    return this.#transport.send({ ...options, method: "PUT", path: path`/v1/agents/${id}`, json });
  }

  /** Deletes a stored agent. */
  delete(id: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${id}`, options);
  }

  /** Lists every version of a stored agent. */
  versions(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Agent> {
    return pages(this.#transport, path`/v1/agents/${id}/versions`, params, options);
  }

  /** Lists the environments: the models, tools and limits that stored agents may use. */
  environments(params?: PageParams, options?: CallOptions): Pages<Wire.Environment> {
    return pages(this.#transport, "/v1/environments", params, options);
  }
}
