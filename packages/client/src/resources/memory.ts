import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** The notes that an agent keeps about your account from run to run. */
export class Memory {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Lists an agent's notes. */
  list(agent: string, params?: PageParams, options?: CallOptions): Pages<Wire.MemoryNote> {
    return pages(this.#transport, path`/v1/agents/${agent}/memory`, params, options);
  }

  /** Deletes one note by its key. */
  delete(agent: string, key: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${agent}/memory/${key}`, options);
  }

  /** Deletes all of an agent's notes. */
  clear(agent: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${agent}/memory`, options);
  }
}
