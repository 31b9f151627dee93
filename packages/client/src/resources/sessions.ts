import type * as Wire from "@faregate/metadata";
import { type PageParams, type Pages, pages } from "../pages.ts";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { Files } from "./files.ts";

/** Filters and paging for `sessions.list`. */
export type SessionsParams = PageParams &
  Partial<Omit<Wire.SessionsQuery, keyof PageParams>> & {
    /** Only sessions whose metadata has each of these values. */
    metadata?: Record<string, string | number | boolean>;
  };

/**
 * A session is a conversation with one agent. Each turn is a run, which sees the history and files
 * of the turns before it.
 *
 * @example
 * const session = await faregate.sessions.create({ agent: "assistant" });
 * const turn = await faregate.sessions.send(session.id, "Plan an offsite.");
 * console.log((await faregate.runs.wait(turn.id)).content);
 */
export class Sessions {
  /** The files in a session's workspace. */
  readonly files: Files;
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.files = new Files(transport, "/v1/sessions");
  }

  /** Creates a session with no turns. */
  create(json: Wire.CreateSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post("/v1/sessions", json, options);
  }

  /** Gets a session, with its status and last run. */
  get(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.get(path`/v1/sessions/${id}`, {}, options);
  }

  /** Lists your sessions. */
  list(
    { metadata = {}, ...params }: SessionsParams = {},
    options?: CallOptions,
  ): Pages<Wire.Session> {
    const filters = Object.entries(metadata).map(([key, value]) => [`metadata[${key}]`, value]);
    const query = { ...params, ...Object.fromEntries(filters) };
    return pages(this.#transport, "/v1/sessions", query, options);
  }

  /** Changes the title or the metadata. Metadata is merged, and `null` clears a field. */
  update(id: string, json: Wire.UpdateSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.patch(path`/v1/sessions/${id}`, json, options, "idempotent");
  }

  /** Deletes a session with its items, files and runs. A turn in progress is cancelled. */
  delete(id: string, options?: CallOptions): Promise<void> {
    return this.#transport.delete(path`/v1/sessions/${id}`, options);
  }

  /** Starts a turn and returns its run without waiting. A session takes one turn at a time. */
  send(id: string, message: string | Wire.SendEvents, options?: KeyedOptions): Promise<Wire.Run> {
    const json: Wire.SendEvents =
      typeof message === "string"
        ? { events: [{ type: "user.message", content: message }] }
        : message;
    return this.#transport.post(path`/v1/sessions/${id}/events`, json, options, "keyed");
  }

  /** Lists the history as the next turn will see it. */
  items(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.Item> {
    return pages(this.#transport, path`/v1/sessions/${id}/items`, params, options);
  }

  /** Lists everything that happened, including failed and rewound turns. */
  events(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.SessionEvent> {
    return pages(this.#transport, path`/v1/sessions/${id}/events`, params, options);
  }

  /** Lists each `state` that client-driven runs have set. */
  states(id: string, params?: PageParams, options?: CallOptions): Pages<Wire.StateChange> {
    return pages(this.#transport, path`/v1/sessions/${id}/states`, params, options);
  }

  /**
   * Streams the events of every turn, until the session is cancelled or archived. Stop it with
   * `break` or a `signal`.
   */
  stream(id: string, options?: StreamOptions): Stream<Wire.SessionStreamEvent> {
    return stream(this.#transport, path`/v1/sessions/${id}/events/stream`, options);
  }

  /** Creates a token with which a browser can stream this one session, without the API key. */
  streamToken(id: string, options?: CallOptions): Promise<Wire.StreamToken> {
    const to = path`/v1/sessions/${id}/events/stream-token`;
    return this.#transport.post(to, undefined, options, "idempotent");
  }

  /** Creates a new session with the history, state and files as they were after `from_item`. */
  fork(id: string, json: Wire.ForkSession = {}, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/fork`, json, options);
  }

  /** Takes the history and state back to `to_item`, and the files too with `rewind_files`. */
  rewind(id: string, json: Wire.RewindSession, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/rewind`, json, options);
  }

  /** Ends the session permanently. To stop only the current turn, cancel its run. */
  cancel(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/cancel`, undefined, options, "idempotent");
  }

  /** Closes the session to new turns, permanently. It can still be read and forked. */
  archive(id: string, options?: CallOptions): Promise<Wire.Session> {
    return this.#transport.post(path`/v1/sessions/${id}/archive`, undefined, options, "idempotent");
  }
}
