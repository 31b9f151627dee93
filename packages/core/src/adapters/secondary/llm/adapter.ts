import type {
  Model,
  ModelListener,
  ModelReply,
  ModelRequest,
} from "../../../engine/model/model.ts";
import { type Capabilities, capabilitiesOf } from "./capabilities.ts";
import type { Dialect } from "./presets.ts";
import type { Endpoint } from "./transport/endpoint.ts";
import { type StreamReader, streamReply } from "./transport/stream.ts";
import { sendWithWorkarounds, type Workaround, type Workarounds } from "./transport/workarounds.ts";

/** What differs between the APIs: the request's body, the SDK call, and the stream's events. */
export interface Adapter<Body = unknown, Event = unknown> {
  /** Whether the provider runs web searches itself. */
  searches: boolean;
  toRequest(model: Capabilities, request: ModelRequest, workarounds: Workarounds): Body;
  send(body: Body, signal: AbortSignal): Promise<Response>;
  reader(listener: ModelListener): StreamReader<Event>;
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

/** One model of a provider. It remembers what its server refuses, and whether it reasons. */
export function createModel(adapter: Adapter, endpoint: Endpoint, name: string): Model {
  const capabilities = capabilitiesOf(endpoint, name);
  const remembered = new Set<Workaround>();
  return {
    id: `${endpoint.provider}:${name}`,
    searches: adapter.searches,
    contextTokens: capabilities.contextTokens,
    signsPrefix: capabilities.signsPrefix ?? false,
    async generate(request, listener): Promise<ModelReply> {
      const reader = adapter.reader(listener);
      const reply = await streamReply(endpoint, listener.signal, reader, (signal) =>
        sendWithWorkarounds(
          remembered,
          (workarounds) => adapter.toRequest(capabilities, request, workarounds),
          (body) => adapter.send(body, signal),
        ),
      );
      // A model that turns out to reason gets headroom for that from its next call on.
      capabilities.reasons ||= reply.parts.some((part) => part.type === "reasoning");
      return reply;
    },
  };
}
