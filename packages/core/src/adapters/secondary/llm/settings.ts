import * as z from "zod";
import { ModelError } from "../../../engine/model/model-error.ts";
import { parseJson } from "../../../engine/model/model-json.ts";
import { type Dialect, presetOf, presets } from "./presets.ts";

export const OFFLINE = "offline";

/**
 * Which providers can be called, and how.
 *
 * @example
 * ```ts
 * const settings: ModelSettings = {
 *   model: "ollama:qwen3:8b",
 *   providers: { ollama: { contextTokens: 16_384 }, openai: { apiKey: process.env.OPENAI_API_KEY } },
 * };
 * ```
 */
export interface ModelSettings {
  /** The default model: `<provider>:<id>`, or `offline`. */
  model?: string;
  /** By preset name. Any other name is a compatible server, and needs a `baseUrl`. */
  providers: Record<string, ProviderSettings>;
}

/** How to reach one provider. */
export interface ProviderSettings {
  /** A hosted provider needs one, unless `baseUrl` is set. */
  apiKey?: string;
  /** Replaces the preset's URL. A user and password in it are sent as Basic authentication. */
  baseUrl?: string;
  /** Sent with every request. Their values are treated as secrets. */
  headers?: Record<string, string>;
  /**
   * The longest silence, before the headers or between events. Unless set, it is 120 seconds, and
   * 10 minutes while a model reasons.
   */
  timeoutMs?: number;
  /** Replaces the global `fetch`, for a proxy or a test. */
  fetch?: typeof fetch;
  /** Azure only: selects its deployment URLs in place of `/openai/v1`. */
  apiVersion?: string;
  /** The context window of the provider's models, where the built-in guess is wrong. */
  contextTokens?: number;
  /** Overrides the preset's, for a server that speaks several. */
  dialect?: Dialect;
  /** Bedrock only: the AWS region. Unless there is an `apiKey`, requests are signed for it. */
  region?: string;
  /** Bedrock only: what to sign with, in place of the AWS SDK's usual search for credentials. */
  credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
}

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

type Env = Record<string, string | undefined>;

const count = z.coerce.number().int().positive().max(2_147_483_647);
const headers = z.preprocess(
  (text) => parseJson(String(text)) ?? null,
  z.record(z.string(), z.string()),
);
const dialect = z.enum(["messages", "responses", "chat"]);

/** Reads settings from environment variables. An error names the variable, never its value. */
export function readModelSettings(env: Env): ModelSettings {
  const providers: Record<string, ProviderSettings> = {};
  const model = env.FAREGATE_MODEL?.trim();
  for (const name of presets.keys()) {
    const text = (suffix: string): string | undefined =>
      env[variableOf(name, suffix)]?.trim() || undefined;
    const read = <T>(suffix: string, schema: z.ZodType<T>, expected: string): T | undefined => {
      const result = schema.optional().safeParse(text(suffix));
      if (!result.success) throw new Error(`${variableOf(name, suffix)} must be ${expected}.`);
      return result.data;
    };
    const given = Object.entries({
      apiKey: text("API_KEY"),
      baseUrl: text("BASE_URL"),
      apiVersion: name === "azure" ? text("API_VERSION") : undefined,
      region: name === "bedrock" ? text("REGION") : undefined,
      headers: read("HEADERS", headers, 'a JSON object of strings, such as {"x-team":"sales"}'),
      timeoutMs: read("TIMEOUT_MS", count, "a whole number of milliseconds"),
      contextTokens: read("CONTEXT_TOKENS", count, "a whole number of tokens"),
      dialect: read("DIALECT", dialect, "messages, responses or chat"),
    } satisfies ProviderSettings).filter(([, value]) => value !== undefined);
    if (given.length > 0) providers[name] = Object.fromEntries(given);
  }
  // AWS credentials are often at hand for other reasons, so Bedrock is on only when it is asked for.
  if (providers.bedrock || model?.startsWith("bedrock:")) {
    const region = providers.bedrock?.region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION)?.trim();
    providers.bedrock = { ...providers.bedrock, ...(region && { region }) };
  }
  return { ...(model && { model }), providers };
}

/** The model of every agent that names none. */
export function defaultModelId(settings: ModelSettings): string {
  if (settings.model === OFFLINE) return OFFLINE;
  if (settings.model) {
    try {
      providerSettings(settings, parseModelId(settings.model).provider);
    } catch (error) {
      throw new Error(`FAREGATE_MODEL cannot be used. ${(error as Error).message}`);
    }
    return settings.model;
  }
  for (const [name, { defaultModel }] of presets) {
    if (defaultModel && settings.providers[name]?.apiKey) return `${name}:${defaultModel}`;
  }
  return OFFLINE;
}

/** The model's own name may hold colons, as Ollama's tags do. */
export function parseModelId(id: string): { provider: string; name: string } {
  const [, provider, name] = /^([a-z][\w-]{0,39}):(?!\.+$)([!-~]{1,200})$/.exec(id) ?? [];
  if (provider && name) return { provider, name };
  throw unusable(
    'A model is written "<provider>:<id>", such as "anthropic:claude-sonnet-5-5", or "offline".',
  );
}

/** A provider's settings, with the preset's URL filled in. Throws if they are not enough. */
export function providerSettings(
  settings: ModelSettings,
  name: string,
): ProviderSettings & { baseUrl: string } {
  const given = Object.hasOwn(settings.providers, name) ? settings.providers[name] : undefined;
  if (!given && !presets.has(name)) {
    throw unusable(`There is no provider "${name}". Use one of ${[...presets.keys()].join(", ")}.`);
  }
  const preset = presetOf(name);
  const region = name === "bedrock" ? given?.region : undefined;
  if (region && !/^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(region)) {
    throw unusable('BEDROCK_REGION must be an AWS region, such as "us-east-1".');
  }
  const baseUrl =
    given?.baseUrl ?? (region ? `https://bedrock-runtime.${region}.amazonaws.com` : preset.baseUrl);
  // Customers can name models too, so a local port is tried only when the operator asked for it.
  const ready = preset.hosted
    ? (given?.apiKey ?? given?.baseUrl)
    : (given ?? settings.model?.startsWith(`${name}:`));
  if (!ready || !baseUrl) {
    const needed = name === "bedrock" ? "REGION" : "BASE_URL";
    const variable = variableOf(name, preset.hosted ? "API_KEY" : needed);
    throw unusable(`The provider "${name}" is not configured: set ${variable}.`);
  }
  if (!/^https?:\/\//i.test(baseUrl) || !URL.canParse(baseUrl)) {
    throw unusable(`${variableOf(name, "BASE_URL")} must be an http:// or https:// URL.`);
  }
  return { ...given, baseUrl };
}

export function variableOf(provider: string, suffix: string): string {
  return `${provider.toUpperCase()}_${suffix}`;
}

function unusable(message: string): ModelError {
  return new ModelError("unavailable", message);
}
