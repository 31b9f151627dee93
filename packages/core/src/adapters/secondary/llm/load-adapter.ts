import type { Adapter } from "./adapter.ts";
import type { Dialect } from "./presets.ts";
import type { Endpoint } from "./transport/endpoint.ts";

/** Imports on first use, so that a cold start pays for no SDK that it does not call. */
export async function loadAdapter(endpoint: Endpoint): Promise<Adapter> {
  const modules = {
    messages: () => import("./anthropic/adapter.ts"),
    responses: () => import("./openai-responses/adapter.ts"),
    chat: () => import("./openai-chat/adapter.ts"),
  } satisfies Record<Dialect, unknown>;
  return (await modules[endpoint.dialect]()).createAdapter(endpoint);
}
