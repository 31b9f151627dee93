import type { Adapter } from "../adapter.ts";
import { listModels, OpenAiClient } from "../openai-sdk/client.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { chatReader } from "./reader.ts";
import { toRequest } from "./request.ts";

/** The Chat Completions API, of OpenAI and of the many servers that imitate it. */
export function createAdapter(endpoint: Endpoint): Adapter<ReturnType<typeof toRequest>> {
  const client = new OpenAiClient(endpoint);
  return {
    searches: false,
    toRequest,
    outputLimit: (body) => body.max_completion_tokens ?? body.max_tokens,
    send(body, signal): Promise<Response> {
      const prefix = endpoint.byDeployment ? `/deployments/${encodeURIComponent(body.model)}` : "";
      const path = `${prefix}/chat/completions`;
      return client.chat.completions.create(body, { signal, path }).asResponse();
    },
    reader: chatReader,
    listModels: (signal) => listModels(client, signal),
  };
}
