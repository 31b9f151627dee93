import type { Model } from "../../../../engine/model/model.ts";
import { OpenAiClient } from "../openai-sdk/client.ts";
import { learnFrom, profileOf } from "../openai-sdk/profile.ts";
import { negotiator } from "../transport/concessions.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { exchange } from "../transport/exchange.ts";
import { chatReader } from "./reader.ts";
import { toRequest } from "./request.ts";

export { listModels } from "../openai-sdk/client.ts";

export function createModel(endpoint: Endpoint, name: string): Model {
  const deployment = endpoint.byDeployment ? `/deployments/${encodeURIComponent(name)}` : "";
  const client = new OpenAiClient({ ...endpoint, baseUrl: endpoint.baseUrl + deployment });
  const profile = profileOf(endpoint, name);
  const negotiate = negotiator();
  return {
    id: `${endpoint.provider}:${name}`,
    searches: false,
    contextTokens: profile.contextTokens,
    signsPrefix: false,
    generate: (request, listener) =>
      exchange(endpoint, listener.signal, chatReader(listener), (signal) =>
        negotiate(
          (conceded) => toRequest(profile, request, conceded),
          (body) => client.chat.completions.create(body, { signal }).asResponse(),
        ),
      ).then((reply) => learnFrom(reply, profile)),
  };
}
