import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { waitAt } from "../wait.ts";
import { Files } from "./files.ts";

/** Filters and paging for `runs.list`. */
export type RunsParams = PageParams & Omit<Wire.RunsQuery, keyof PageParams>;

/** Options for reading a run. */
export interface GetRunOptions extends CallOptions {
  /**
   * Long polling: wait up to this many seconds (at most 25) for the run to end or need approval.
   */
  wait?: number;
}

/** Options of `runs.upload`. */
export interface UploadOptions extends KeyedOptions {
  /** The media type, such as `text/csv`. Defaults to the blob's own. */
  contentType?: string;
  /** The agent's other inputs, such as `prompt`, sent in the query string. */
  query?: Record<string, string>;
}

/** A run is one execution of an agent. To start one and wait for it, use `Faregate.run`. */
export class Runs {
  /** The files that a run wrote. */
  readonly files: Files;
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.files = new Files(transport, "/v1/runs");
  }

  /**
   * Starts a run and returns without waiting for it. With `items`, it starts a client-driven run:
   * your code does the work, and records it with `update`.
   *
   * @example
   * const { id } = await faregate.runs.create({ agent: "assistant", input: "Plan an offsite." });
   * const run = await faregate.runs.wait(id);
   */
  create(json: Wire.CreateRun, options?: KeyedOptions): Promise<Wire.Run> {
    return this.#transport.post("/v1/runs", json, options, "keyed");
  }

  /**
   * Starts a run from a file's bytes, such as a CSV. The server detects their encoding.
   *
   * @example
   * const csv = new Blob(["Metric,Previous,Current\nLeads,80,95"], { type: "text/csv" });
   * const run = await faregate.runs.upload("report", csv, { query: { prompt: "March" } });
   */
  upload(agent: string, body: Blob, options: UploadOptions = {}): Promise<Wire.Run> {
    const { contentType = body.type, ...rest } = options;
    // Do not guess: a CSV sent as plain text would become the prompt of a paid run.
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

  /** Gets a run in its current state. */
  get(id: string, options?: GetRunOptions): Promise<Wire.Run> {
    return this.#transport.get(path`/agent/${id}`, { wait: options?.wait }, options);
  }

  /** Polls until the run ends or needs approval. It has no time limit: pass a `signal` for one. */
  wait(id: string, options?: CallOptions): Promise<Wire.Run> {
    return waitAt(this.#transport, path`/agent/${id}`, options);
  }

  /**
   * Lists your runs, newest first.
   *
   * @example
   * for await (const run of faregate.runs.list({ status: "failed" })) console.log(run.error);
   */
  list(params?: RunsParams, options?: CallOptions): Pages<Wire.Run> {
    return pages(this.#transport, "/v1/runs", params, options);
  }

  /** Lists a run's messages, tool calls and other items. */
  items(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Item> {
    return pages(this.#transport, path`/v1/runs/${id}/items`, params, options);
  }

  /**
   * Streams a run's events, and reconnects by itself. The last is `done`, which carries the run.
   * The stream stays open while the run waits for approval.
   *
   * @example
   * let text = "";
   * for await (const { event, data } of faregate.runs.stream(id)) {
   *   if (event === "delta") text = applyDelta(text, data);
   *   if (event === "item" && data.type === "message") text = "";
   * }
   */
  stream(id: string, options?: StreamOptions): Stream<Wire.RunStreamEvent> {
    return stream(this.#transport, path`/v1/runs/${id}/stream`, options);
  }

  /** Creates a token with which a browser can stream this one run, without the API key. */
  streamToken(id: string, options?: CallOptions): Promise<Wire.StreamToken> {
    return this.#transport.post(
      path`/v1/runs/${id}/stream-token`,
      undefined,
      options,
      "idempotent",
    );
  }

  /** Cancels a run. */
  cancel(id: string, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/cancel`, undefined, options, "idempotent");
  }

  /** Approves or denies a tool call of the run's `required_action`. */
  decide(id: string, approval: Wire.Approval, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/approvals`, approval, options, "idempotent");
  }

  /** Adds items to a client-driven run, or ends it. */
  update(id: string, json: Wire.UpdateRun, options?: KeyedOptions): Promise<Wire.Run> {
    return this.#transport.patch(path`/v1/runs/${id}`, json, options, "keyed");
  }

  /** Restarts the idle timeout of a client-driven run. */
  keepAlive(id: string, options?: CallOptions): Promise<Wire.Run> {
    return this.#transport.post(path`/v1/runs/${id}/keep-alive`, undefined, options, "idempotent");
  }

  /** Adds a comment or a score to one item of a run. */
  addFeedback(
    id: string,
    itemId: string,
    json: Wire.GiveFeedback,
    options?: CallOptions,
  ): Promise<Wire.Feedback> {
    return this.#transport.post(path`/v1/runs/${id}/items/${itemId}/feedback`, json, options);
  }

  /** Lists the feedback on a run, or on one `item` of it. */
  feedback(
    id: string,
    { item, ...params }: PageParams & { item?: string } = {},
    options?: CallOptions,
  ): Pages<Wire.Feedback> {
    const owner = item === undefined ? path`/v1/runs/${id}` : path`/v1/runs/${id}/items/${item}`;
    return pages(this.#transport, `${owner}/feedback`, params, options);
  }

  /** Lists the attempts to deliver the run's webhook. */
  deliveries(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Delivery> {
    return pages(this.#transport, path`/v1/runs/${id}/deliveries`, params, options);
  }
}
