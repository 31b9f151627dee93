import type { Adapter } from "../adapter.ts";
import { listModels, OpenAiClient } from "../openai-sdk/client.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { responsesReader } from "./reader.ts";
import { toRequest } from "./request.ts";

/** OpenAI's Responses API. */
export function createAdapter(endpoint: Endpoint): Adapter<ReturnType<typeof toRequest>> {
  const client = new OpenAiClient(endpoint);
  return {
    searches: endpoint.provider === "openai",
    toRequest,
    outputLimit: (body) => body.max_output_tokens,
    send: (body, signal) => client.responses.create(body, { signal }).asResponse(),
    reader: responsesReader,
    listModels: (signal) => listModels(client, signal),
  };
}
