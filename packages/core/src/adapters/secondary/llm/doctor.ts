import type { Message, Model, ModelRequest, ToolCall } from "../../../engine/model/model.ts";
import { argumentsOf } from "../../../engine/model/model-json.ts";
import type { Adapter } from "./adapter.ts";
import { loadAdapter } from "./load-adapter.ts";
import { presetOf } from "./presets.ts";
import { createModel } from "./provider-model.ts";
import { defaultModelId, type ModelSettings, OFFLINE, parseModelId } from "./settings.ts";
import { toModelError } from "./transport/classify.ts";
import { type Endpoint, endpointOf } from "./transport/endpoint.ts";
import { redact } from "./transport/redact.ts";

export interface ProviderCheck {
  /** A provider's name, or `settings` for a fault in the choice of model. */
  provider: string;
  ok: boolean;
  findings: Finding[];
}

export interface Finding {
  ok: boolean;
  message: string;
}

const LIST_TIMEOUT_MS = 15_000;
const LIVE_TIMEOUT_MS = 180_000;

const PROBE: ModelRequest = {
  system: "This is a connection test. Call the ping tool once, and then answer with one word.",
  messages: [{ role: "user", text: 'Call ping with the word "hello".' }],
  tools: [
    {
      name: "ping",
      description: "Echoes a word.",
      parameters: { type: "object", properties: { word: { type: "string" } }, required: ["word"] },
    },
  ],
  params: { maxTokens: 256 },
  tokenCeiling: 4096,
};

/** Never throws. Only `live` spends tokens. */
export async function checkProviders(
  settings: ModelSettings,
  { live = false }: { live?: boolean } = {},
): Promise<ProviderCheck[]> {
  const faults: ProviderCheck[] = [];
  let chosen: { provider: string; name: string } | undefined;
  try {
    const id = defaultModelId(settings);
    if (id !== OFFLINE) chosen = parseModelId(id);
    else if (!settings.model && Object.keys(settings.providers).length > 0) {
      throw new Error(
        "No provider gives a default model, so runs use offline. Set FAREGATE_MODEL.",
      );
    }
  } catch (error) {
    faults.push(summarise("settings", [failed(error)]));
  }
  const names = new Set([...(chosen ? [chosen.provider] : []), ...Object.keys(settings.providers)]);
  const checks = [...names].map(async (provider) => {
    const model = provider === chosen?.provider ? chosen.name : presetOf(provider).defaultModel;
    const findings = await check(settings, provider, model, live).catch((error) => [failed(error)]);
    return summarise(provider, findings);
  });
  return [...faults, ...(await Promise.all(checks))];
}

async function check(
  settings: ModelSettings,
  provider: string,
  model: string | undefined,
  live: boolean,
): Promise<Finding[]> {
  const endpoint = endpointOf(settings, provider, model);
  const adapter = await loadAdapter(endpoint);
  const { listed, findings } = await list(adapter, endpoint, model);
  if (!live) return findings;
  const name = model ?? (provider === "azure" ? undefined : listed.find((id) => !/embed/.test(id)));
  const finding = name
    ? await probe(createModel(adapter, endpoint, name)).catch(failed)
    : { ok: false, message: `There is no model to call. Set FAREGATE_MODEL to ${provider}:<id>.` };
  return [...findings, finding];
}

async function list(
  adapter: Adapter,
  endpoint: Endpoint,
  model: string | undefined,
): Promise<{ listed: string[]; findings: Finding[] }> {
  if (endpoint.isBedrock) {
    const message = "It has no list of models, so only --live tries it.";
    return { listed: [], findings: [{ ok: true, message }] };
  }
  try {
    const listed = await adapter.listModels(AbortSignal.timeout(LIST_TIMEOUT_MS));
    const findings = [{ ok: listed.length > 0, message: `It lists ${listed.length} models.` }];
    // Azure lists the models that can be deployed, not the deployments.
    if (model && endpoint.provider !== "azure") findings.push(lookUp(model, listed, endpoint));
    return { listed, findings };
  } catch (error) {
    return { listed: [], findings: [failed(toModelError(error, endpoint))] };
  }
}

function lookUp(model: string, listed: string[], { secrets }: Endpoint): Finding {
  // Anthropic lists an alias with its date, Ollama adds a tag, and Gemini a prefix.
  const plain = (id: string): string => id.replace(/^models\/|(-\d{8}|:latest)$/g, "");
  if (listed.some((id) => id === model || plain(id) === model)) {
    return { ok: true, message: `${model} is among them.` };
  }
  const some = redact(listed.slice(0, 8).join(", "), secrets);
  return { ok: false, message: `${model} is not among them.${some && ` They include ${some}.`}` };
}

/** The result goes back too, because that request is the one that replays signed reasoning. */
async function probe(model: Model): Promise<Finding> {
  const listener = { signal: AbortSignal.timeout(LIVE_TIMEOUT_MS), onText: (): void => {} };
  const reply = await model.generate(PROBE, listener);
  const calls = reply.parts.filter((part) => part.type === "tool_call");
  if (reply.stop !== "tool_calls" || !calls.every(isPing)) {
    return { ok: false, message: `${model.id} answered, but made no usable tool call.` };
  }
  const messages: Message[] = [...PROBE.messages, { role: "assistant", parts: reply.parts }];
  for (const { id, name } of calls) {
    messages.push({ role: "tool", callId: id, name, text: "hello", isError: false });
  }
  await model.generate({ ...PROBE, messages }, listener);
  return { ok: true, message: `${model.id} called a tool and took its result.` };
}

function isPing(call: ToolCall): boolean {
  return call.name === "ping" && typeof argumentsOf(call.arguments)?.word === "string";
}

function summarise(provider: string, findings: Finding[]): ProviderCheck {
  return { provider, ok: findings.every((finding) => finding.ok), findings };
}

export function failed(error: unknown): Finding {
  return { ok: false, message: error instanceof Error ? error.message : String(error) };
}
