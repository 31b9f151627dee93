import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { waitAt } from "../wait.ts";
import { Files } from "./files.ts";

export type RunsParams = PageParams & Omit<Wire.RunsQuery, keyof PageParams>;

export interface GetRunOptions extends CallOptions {
  /** Seconds, up to 25, to hold the answer until the run ends or needs approval. */
  wait?: number;
}

export interface UploadOptions extends KeyedOptions {
  /** The blob's own type unless set. */
  contentType?: string;
  /** Settings that the agent takes beside such a body. */
  query?: Record<string, string>;
}

export class Runs {
  readonly files: Files;
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.files = new Files(transport, "/v1/runs");
  }

  /** Starts a run and does not wait for it. With `items`, it is a run that you drive. */
  create(json: Wire.CreateRun, options?: KeyedOptions): Promise<Wire.Run> {
    return this.#transport.post("/v1/runs", json, options, "keyed");
  }

  /** Starts a run from a file's bytes, such as a CSV. The server works out their encoding. */
  upload(agent: string, body: Blob, options: UploadOptions = {}): Promise<Wire.Run> {
    const { contentType = body.type, ...rest } = options;
    // A guess would be paid for: a CSV that is sent as plain text becomes the prompt.
    if (!contentType) throw new TypeError('The blob has no type. Set contentType, as "text/csv".');
    return this.#transport.send({
      ...rest,
      method: "POST",
      path: path`/${agent}`,
      headers: { "content-type": contentType },
      body,
      repeat: "keyed",
    });
  }

  get(id: string, options?: GetRunOptions): Promise<Wire.Run> {
    return this.#transport.get(path`/agent/${id}`, { wait: options?.wait }, options);
  }

  /** The run once it has ended or needs approval, however long that takes. */
  wait(id: string, options?: CallOptions): Promise<Wire.Run> {
    return waitAt(this.#transport, path`/agent/${id}`, options);
  }

  list(params?: RunsParams, options?: CallOptions): Pages<Wire.Run> {
    return pages(this.#transport, "/v1/runs", params, options);
  }

  items(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Item> {
    return pages(this.#transport, path`/v1/runs/${id}/items`, params, options);
  }

  /** Ends with `done`, which carries the run. It stays open while the run waits for approval. */
  stream(id: string, options?: StreamOptions): Stream<Wire.RunStreamEvent> {
    return stream(this.#transport, path`/v1/runs/${id}/stream`, options);
  }

  /** Lets a browser read this one run without the key. */
  streamToken(id: string, options?: CallOptions): Promise<Wire.StreamToken> {
    return this.#transport.post(path`/v1/runs/${id}/stream-token`, undefined, options, "harmless");
  }

  cancel(id: string, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/cancel`, undefined, options, "harmless");
  }

  /** Approves or denies a tool call of the run's `required_action`. */
  decide(id: string, approval: Wire.Approval, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/approvals`, approval, options, "harmless");
  }

  /** Adds to a run that you drive, or ends it. */
  update(id: string, json: Wire.UpdateRun, options?: KeyedOptions): Promise<Wire.Run> {
    return this.#transport.patch(path`/v1/runs/${id}`, json, options, "keyed");
  }

  keepAlive(id: string, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/keep-alive`, undefined, options, "harmless");
  }

  addFeedback(
    id: string,
    itemId: string,
    json: Wire.GiveFeedback,
    options?: CallOptions,
  ): Promise<Wire.Feedback> {
    return this.#transport.post(path`/v1/runs/${id}/items/${itemId}/feedback`, json, options);
  }

  /** Of the whole run, or of one item. */
  feedback(
    id: string,
    { item, ...params }: PageParams & { item?: string } = {},
    options?: CallOptions,
  ): Pages<Wire.Feedback> {
    const owner = item === undefined ? path`/v1/runs/${id}` : path`/v1/runs/${id}/items/${item}`;
    return pages(this.#transport, `${owner}/feedback`, params, options);
  }

  /** Of the run's webhook. */
  deliveries(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Delivery> {
    return pages(this.#transport, path`/v1/runs/${id}/deliveries`, params, options);
  }
}
