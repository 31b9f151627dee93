import Anthropic, { type ClientOptions } from "@anthropic-ai/sdk";
import type { Model } from "../../../../engine/model/model.ts";
import { negotiator } from "../transport/concessions.ts";
import { clientOptions, type Endpoint } from "../transport/endpoint.ts";
import { exchange } from "../transport/exchange.ts";
import { anthropicReader } from "./reader.ts";
import { toRequest } from "./request.ts";
import { claudeTraits } from "./traits.ts";

export function createModel(endpoint: Endpoint, name: string): Model {
  const client = new Client(endpoint);
  const negotiate = negotiator();
  return {
    id: `${endpoint.provider}:${name}`,
    searches: endpoint.provider === "anthropic",
    contextTokens: endpoint.contextTokens ?? 200_000,
    signsPrefix: claudeTraits(name).signsPrefix,
    generate: (request, listener) =>
      exchange(endpoint, listener.signal, anthropicReader(listener), (signal) =>
        negotiate(
          (conceded) => toRequest(name, request, conceded),
          (body) => client.messages.create(body, { signal }).asResponse(),
        ),
      ),
  };
}

export async function listModels(endpoint: Endpoint, signal: AbortSignal): Promise<string[]> {
  const page = await new Client(endpoint).models.list({ limit: 1000 }, { signal });
  return page.data.map((model) => model.id);
}

class Client extends Anthropic {
  /** Left out of the SDK's published types. A test fails if it stops having this effect. */
  declare private readonly _options: ClientOptions;

  constructor(endpoint: Endpoint) {
    const options = clientOptions(endpoint);
    super({ ...options, authToken: null, webhookKey: null, openTelemetry: false });
    // The SDK has just mixed in ANTHROPIC_CUSTOM_HEADERS, and no option stops it.
    this._options.defaultHeaders = options.defaultHeaders;
  }
}
