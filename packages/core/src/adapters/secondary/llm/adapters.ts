import type { Model } from "../../../engine/model/model.ts";
import type { Dialect } from "./presets.ts";
import type { Endpoint } from "./transport/endpoint.ts";

export interface Adapter {
  createModel(endpoint: Endpoint, name: string): Model;
  listModels(endpoint: Endpoint, signal: AbortSignal): Promise<string[]>;
}

/** Loaded on first use, so that a cold start pays for no SDK that it does not call. */
export const adapters: Record<Dialect, () => Promise<Adapter>> = {
  messages: () => import("./anthropic/model.ts"),
  responses: () => import("./openai-responses/model.ts"),
  chat: () => import("./openai-chat/model.ts"),
};
