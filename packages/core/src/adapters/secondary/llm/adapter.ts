import type { ModelRequest } from "../../../engine/model/model.ts";
import type { Capabilities } from "./capabilities.ts";
import type { StreamReader } from "./transport/stream.ts";
import type { Workarounds } from "./transport/workarounds.ts";

/** What differs between the APIs: the request's body, the SDK call, and the stream's events. */
export interface Adapter<Body = unknown, Event = unknown> {
  /** Whether the provider runs web searches itself. */
  searches: boolean;
  toRequest(model: Capabilities, request: ModelRequest, workarounds: Workarounds): Body;
  /** The most output tokens that the body asks for, if it says. */
  outputLimit(body: Body): number | null | undefined;
  send(body: Body, signal: AbortSignal): Promise<Response>;
  reader(onText: (delta: string) => void, outputLimit: number): StreamReader<Event>;
  listModels(signal: AbortSignal): Promise<string[]>;
}
