import type * as Wire from "@faregate/metadata";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { waitAt } from "../wait.ts";
import type { GetRunOptions } from "./runs.ts";

type Started = Pick<Wire.TrialRun, "id" | "poll_url">;

/**
 * Free runs that need no key. Pass the result of `start` to the other methods.
 *
 * @example
 * const started = await faregate.trial.start("intake", "We need a new site by June.");
 * const run = await faregate.trial.wait(started);
 */
export class Trial {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Starts a trial run without waiting for it. A string input is short for `{prompt}`. */
  start(agent: string, input: unknown, options?: KeyedOptions): Promise<Wire.TrialRun> {
    const content =
      typeof input === "string"
        ? { body: new Blob([input], { type: "text/plain; charset=utf-8" }) }
        : { json: input };
    const to = path`/trial/${agent}`;
    return this.#transport.send({
      ...options,
      ...content,
      method: "POST",
      path: to,
      repeat: "keyed",
    });
  }

  /** Gets the run in its current state. */
  get(run: Started, options?: GetRunOptions): Promise<Wire.Run> {
    return this.#transport.get(this.#pollUrl(run), { wait: options?.wait }, options);
  }

  /** Polls until the run ends or needs approval. */
  wait(run: Started, options?: CallOptions): Promise<Wire.Run> {
    return waitAt(this.#transport, this.#pollUrl(run), options);
  }

  /** Streams the run's events, as `runs.stream` does. */
  stream(run: Started, options?: StreamOptions): Stream<Wire.RunStreamEvent> {
    const token = this.#pollUrl(run).searchParams.get("token") ?? undefined;
    return stream(this.#transport, path`/v1/runs/${run.id}/stream`, { ...options, token });
  }

  /** Uses only the path and query of `poll_url`, so that the API key never goes to another host. */
  #pollUrl({ poll_url }: Started): URL {
    const { origin } = this.#transport.base;
    const { pathname, search } = new URL(poll_url, origin);
    return new URL(origin + pathname + search);
  }
}
