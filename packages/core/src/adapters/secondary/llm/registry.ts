import type { Model, Models } from "../../../engine/model/model.ts";
import { ModelError } from "../../../engine/model/model-error.ts";
import { loadAdapter } from "./load-adapter.ts";
import { offlineModel } from "./offline/model.ts";
import { createModel } from "./provider-model.ts";
import { type ModelSettings, OFFLINE, parseModelId } from "./settings.ts";
import { endpointOf } from "./transport/endpoint.ts";

/** Stored agents can name any id, so the cache has to be bounded. */
const MAX_CACHED = 256;

/**
 * Returns a function that finds a model by its id, `<provider>:<id>`. Keep and reuse it: its models
 * remember which fields their servers refuse.
 *
 * @param options.offline `false` refuses the `offline` stand-in, as a production stage should.
 * @example
 * ```ts
 * const models = createModels({ providers: { groq: { apiKey: process.env.GROQ_API_KEY } } });
 * const agent = new Agent({ name: "helper", model: await models("groq:openai/gpt-oss-120b") });
 * ```
 */
export function createModels(settings: ModelSettings, options: { offline?: boolean } = {}): Models {
  const cache = new Map<string, Model>();
  return async (id) => {
    if (id === OFFLINE) return offline(options.offline ?? true);
    const cached = cache.get(id);
    if (cached) return cached;
    const { provider, name } = parseModelId(id);
    const endpoint = endpointOf(settings, provider, name);
    const adapter = await loadAdapter(endpoint);
    if (cache.size >= MAX_CACHED) cache.clear();
    const model = cache.get(id) ?? createModel(adapter, endpoint, name);
    cache.set(id, model);
    return model;
  };
}

function offline(allowed: boolean): Model {
  if (allowed) return offlineModel;
  throw new ModelError(
    "unavailable",
    'The "offline" stand-in is not a language model, and is turned off here. ' +
      "Set a provider's key, such as ANTHROPIC_API_KEY or OPENAI_API_KEY.",
  );
}
