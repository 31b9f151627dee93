import OpenAI, { APIError } from "openai";
import { clientOptions, type Endpoint } from "../transport/endpoint.ts";

/** The SDK's client for both of OpenAI's dialects, whoever serves them. */
export class OpenAiClient extends OpenAI {
  constructor(endpoint: Endpoint) {
    const options = clientOptions(endpoint);
    // Whatever is not set to null, the SDK reads from the environment.
    const unset = { adminAPIKey: null, organization: null, project: null, webhookSecret: null };
    super({ ...options, ...unset });
    // The SDK has just mixed in OPENAI_CUSTOM_HEADERS, and no option stops it.
    this._options.defaultHeaders = options.defaultHeaders;
  }

  /** The SDK keeps only the body's `error` field, and many compatible servers have none. */
  protected override makeStatusError(
    status: number,
    body: object,
    text: string | undefined,
    headers: Headers,
  ): APIError {
    return new APIError(status, body, text, headers);
  }
}

export async function listModels(client: OpenAI, signal: AbortSignal): Promise<string[]> {
  type Listed = { id: string }[];
  const body = await client.get<Listed | { data?: Listed | null }>("/models", { signal });
  // Together sends a bare list, and Ollama a null when it has no model yet.
  const models = Array.isArray(body) ? body : body?.data;
  if (models === undefined) throw new Error("the answer was not a list; check the base URL");
  return (models ?? []).map((model) => model.id);
}
