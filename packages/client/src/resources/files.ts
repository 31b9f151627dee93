import type { FileContent, FileEntry } from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { segment } from "../path.ts";
import type { CallOptions, Transport } from "../transport.ts";

/** The files in the workspace of a run or a session. */
export class Files {
  readonly #transport: Transport;
  readonly #base: string;

  constructor(transport: Transport, base: string) {
    this.#transport = transport;
    this.#base = base;
  }

  /** Lists the files of the run or session with this id. */
  list(id: string, params?: PageParams, options?: CallOptions): Pages<FileEntry> {
    return pages(this.#transport, `${this.#base}/${segment(id)}/files`, params, options);
  }

  /** Gets one file with its content. */
  get(id: string, path: string, options?: CallOptions): Promise<FileContent> {
    const file = path.split("/").map(segment).join("/");
    return this.#transport.get(`${this.#base}/${segment(id)}/files/${file}`, {}, options);
  }
}
