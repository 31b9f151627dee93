import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { Files } from "./files.ts";

export type SessionsParams = PageParams &
  Partial<Omit<Wire.SessionsQuery, keyof PageParams>> & {
    /** Only sessions whose metadata has each of these values. */
    metadata?: Record<string, string | number | boolean>;
  };

export class Sessions {
  readonly files: Files;
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.files = new Files(transport, "/v1/sessions");
  }

  create(json: Wire.CreateSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post("/v1/sessions", json, options);
  }

  get(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.get(path`/v1/sessions/${id}`, {}, options);
  }

  list(
    { metadata = {}, ...params }: SessionsParams = {},
    options?: CallOptions,
  ): Pages<Wire.Session> {
    const filters = Object.entries(metadata).map(([key, value]) => [`metadata[${key}]`, value]);
    const query = { ...params, ...Object.fromEntries(filters) };
    return pages(this.#transport, "/v1/sessions", query, options);
  }

  update(id: string, json: Wire.UpdateSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.patch(path`/v1/sessions/${id}`, json, options, "harmless");
  }

  delete(id: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/sessions/${id}`, options);
  }

  /** Starts a turn, and gives its run without waiting for it. */
  send(id: string, message: string | Wire.SendEvents, options?: KeyedOptions): Promise<Wire.Run> {
    const json: Wire.SendEvents =
      typeof message === "string"
        ? { events: [{ type: "user.message", content: message }] }
        : message;
    return this.#transport.post(path`/v1/sessions/${id}/events`, json, options, "keyed");
  }

  /** The history as the next turn will see it. */
  items(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Item> {
    return pages(this.#transport, path`/v1/sessions/${id}/items`, params, options);
  }

  /** All that ever happened, rewound and failed turns too. */
  events(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.SessionEvent> {
    return pages(this.#transport, path`/v1/sessions/${id}/events`, params, options);
  }

  states(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.StateChange> {
    return pages(this.#transport, path`/v1/sessions/${id}/states`, params, options);
  }

  /** Goes on from turn to turn until the session is cancelled or archived. Leave it with `break`. */
  stream(id: string, options?: StreamOptions): Stream<Wire.SessionStreamEvent> {
    return stream(this.#transport, path`/v1/sessions/${id}/events/stream`, options);
  }

  streamToken(id: string, options?: CallOptions): Promise<Wire.StreamToken> {
    const to = path`/v1/sessions/${id}/events/stream-token`;
    return this.#transport.post(to, undefined, options, "harmless");
  }

  fork(id: string, json: Wire.ForkSession = {}, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/fork`, json, options);
  }

  rewind(id: string, json: Wire.RewindSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/rewind`, json, options);
  }

  /** Ends the session for good. To stop only its turn, cancel the run. */
  cancel(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/cancel`, undefined, options, "harmless");
  }

  archive(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/archive`, undefined, options, "harmless");
  }
}
