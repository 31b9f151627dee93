import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** What an agent remembers about your account. */
export class Memory {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  list(agent: string, params?: PageParams, options?: CallOptions): Pages<Wire.MemoryNote> {
    return pages(this.#transport, path`/v1/agents/${agent}/memory`, params, options);
  }

  delete(agent: string, key: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${agent}/memory/${key}`, options);
  }

  clear(agent: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/agents/${agent}/memory`, options);
  }
}
