import type * as Wire from "@faregate/metadata";
import { path } from "../path.ts";
import { type Stream, type StreamOptions, stream } from "../stream.ts";
import type { CallOptions, KeyedOptions, Transport } from "../transport.ts";
import { waitAt } from "../wait.ts";
import type { GetRunOptions } from "./runs.ts";

type Started = Pick<Wire.TrialRun, "id" | "poll_url">;

/** Runs that need no key. Each is read with what `start` gave. */
export class Trial {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Text is short for `{prompt}`. */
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

  get(run: Started, options?: GetRunOptions): Promise<Wire.Run> {
    return this.#transport.get(this.#pollUrl(run), { wait: options?.wait }, options);
  }

  wait(run: Started, options?: CallOptions): Promise<Wire.Run> {
    return waitAt(this.#transport, this.#pollUrl(run), options);
  }

  stream(run: Started, options?: StreamOptions): Stream<Wire.RunStreamEvent> {
    const token = this.#pollUrl(run).searchParams.get("token") ?? undefined;
    return stream(this.#transport, path`/v1/runs/${run.id}/stream`, { ...options, token });
  }

  /** It has the stage's prefix already. Its host is never taken, since the key would follow. */
  #pollUrl({ poll_url }: Started): URL {
    const { origin } = this.#transport.base;
    const { pathname, search } = new URL(poll_url, origin);
    return new URL(origin + pathname + search);
  }
}
