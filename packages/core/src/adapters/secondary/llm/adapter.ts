import type { ModelRequest } from "../../../engine/model/model.ts";
import type { Capabilities } from "./capabilities.ts";
import type { Dialect } from "./presets.ts";
import type { Endpoint } from "./transport/endpoint.ts";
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

/** Imports on first use, so that a cold start pays for no SDK that it does not call. */
export async function loadAdapter(endpoint: Endpoint): Promise<Adapter> {
  const modules = {
    messages: () => import("./anthropic/adapter.ts"),
    responses: () => import("./openai-responses/adapter.ts"),
    chat: () => import("./openai-chat/adapter.ts"),
  } satisfies Record<Dialect, unknown>;
  return (await modules[endpoint.dialect]()).createAdapter(endpoint);
}
