import Anthropic, { type ClientOptions } from "@anthropic-ai/sdk";
import type { Adapter } from "../adapter.ts";
import { clientOptions, type Endpoint } from "../transport/endpoint.ts";
import { anthropicReader } from "./reader.ts";
import { toRequest } from "./request.ts";

/** Anthropic's Messages API. */
export function createAdapter(endpoint: Endpoint): Adapter<ReturnType<typeof toRequest>> {
  const client = new Client(endpoint);
  return {
    searches: endpoint.provider === "anthropic",
    toRequest,
    outputLimit: (body) => body.max_tokens,
    send: (body, signal) => client.messages.create(body, { signal }).asResponse(),
    reader: anthropicReader,
    listModels: async (signal) =>
      (await client.models.list({ limit: 1000 }, { signal })).data.map((model) => model.id),
  };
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
