import { ModelError } from "../../../../engine/model/model-error.ts";
import { ANTHROPIC_VERSION, bedrockDialect, bedrockPath } from "../bedrock/route.ts";
import type { Signing } from "../bedrock/sign.ts";
import { type Dialect, presetOf } from "../presets.ts";
import { type ModelSettings, providerSettings, variableOf } from "../settings.ts";
import { fetchWithoutTimeouts } from "./fetch.ts";

const DEFAULT_TIMEOUT_MS = 120_000;
const REASONING_TIMEOUT_MS = 600_000;

/** Where a provider is and how to talk to it, with every default filled in. */
export interface Endpoint {
  provider: string;
  dialect: Dialect;
  baseUrl: string;
  query: Record<string, string>;
  /** The credentials, and the operator's extra headers. */
  headers: Record<string, string>;
  /** Azure's older form, where the model's name is a deployment in the path. */
  byDeployment: boolean;
  /** Amazon Bedrock, as against a server that an operator has only given that name. */
  isBedrock: boolean;
  /** What must never appear in an error. */
  secrets: string[];
  /** The longest silence. */
  timeoutMs: number;
  /** The longest silence of a model that has accepted a request and is reasoning. */
  reasoningTimeoutMs: number;
  contextTokens: number | undefined;
  fetch: typeof fetch | undefined;
}

/** `model` matters only where a provider serves its models in several dialects. */
export function endpointOf(settings: ModelSettings, provider: string, model = ""): Endpoint {
  const given = providerSettings(settings, provider);
  const preset = presetOf(provider);
  const url = new URL(given.baseUrl);
  const { "api-version": urlVersion, ...query } = Object.fromEntries(url.searchParams);
  const version = given.apiVersion ?? urlVersion;
  const byDeployment = provider === "azure" && /^\d/.test(version ?? "");
  const region = provider === "bedrock" ? given.region : undefined;
  const usual = region ? bedrockDialect(model) : preset.dialect;
  const dialect = byDeployment ? "chat" : (given.dialect ?? usual);

  // `fetch` refuses a URL with credentials, so they move to a header.
  const login = [url.username, url.password].map(decoded);
  const basic = login.some(Boolean) ? Buffer.from(login.join(":")).toString("base64") : "";
  const extra = Object.entries(given.headers ?? {});
  const headers = {
    ...(region && dialect === "messages" && { "anthropic-version": ANTHROPIC_VERSION }),
    ...(basic && { authorization: `Basic ${basic}` }),
    ...(given.apiKey && keyHeader(provider, dialect, given.apiKey)),
    ...Object.fromEntries(extra.map(([name, value]) => [name.toLowerCase(), value])),
  };
  checkHeaders(provider, headers);

  const secrets = [given.apiKey ?? "", basic, ...login, ...Object.values(query)]
    .concat(extra.map(([, value]) => value))
    .filter(Boolean);
  const path = region
    ? bedrockPath(url.pathname, dialect)
    : basePath(url.pathname, provider, dialect, byDeployment);
  const send = given.fetch ?? fetchWithoutTimeouts;
  const { credentials } = given;
  return {
    provider,
    dialect,
    baseUrl: url.origin + path,
    query: version ? { ...query, "api-version": version } : query,
    headers,
    byDeployment,
    isBedrock: Boolean(region),
    secrets,
    timeoutMs: given.timeoutMs ?? DEFAULT_TIMEOUT_MS,
    reasoningTimeoutMs: given.timeoutMs ?? REASONING_TIMEOUT_MS,
    contextTokens: given.contextTokens ?? preset.contextTokens,
    fetch:
      region && !given.apiKey ? signedFetch({ region, credentials, send, secrets }) : given.fetch,
  };
}

/** The signer is loaded on first use. */
function signedFetch(signing: Signing): typeof fetch {
  return async (url, init) => {
    const { sendSigned } = await import("../bedrock/sign.ts");
    return sendSigned(signing, new URL(String(url)), init);
  };
}

/** The options for both SDKs. They read any that is missing from the environment. */
export function clientOptions(endpoint: Endpoint): ClientOptions {
  return {
    // A placeholder that is never sent. With no key at all the SDKs throw, or go looking for one.
    apiKey: "unused",
    defaultHeaders: { authorization: null, "x-api-key": null, ...endpoint.headers },
    baseURL: endpoint.baseUrl,
    defaultQuery: endpoint.query,
    fetch: endpoint.fetch ?? fetchWithoutTimeouts,
    // A redirect would carry `x-api-key` and the extra headers to another host.
    fetchOptions: { redirect: "manual" },
    timeout: endpoint.timeoutMs,
    maxRetries: 0,
    logLevel: "off",
  };
}

interface ClientOptions {
  apiKey: string;
  defaultHeaders: Record<string, string | null>;
  baseURL: string;
  defaultQuery: Record<string, string>;
  fetch: typeof fetch;
  fetchOptions: { redirect: "manual" };
  timeout: number;
  maxRetries: 0;
  logLevel: "off";
}

function keyHeader(provider: string, dialect: Dialect, key: string): Record<string, string> {
  if (dialect === "messages") return { "x-api-key": key };
  return provider === "azure" ? { "api-key": key } : { authorization: `Bearer ${key}` };
}

/** Vendors show their URLs both with and without the version, so both are taken. */
function basePath(given: string, provider: string, dialect: Dialect, deployed: boolean): string {
  const path = given.replace(/\/+$/, "").replace(/\/chat\/completions$/, "");
  if (dialect === "messages") return path.replace(/\/v1$/, "");
  if (provider === "azure") {
    return `${path.replace(/\/openai(\/.*)?$/, "")}/openai${deployed ? "" : "/v1"}`;
  }
  const usual = presetOf(provider).baseUrl;
  return path === "" && usual ? new URL(usual).pathname : path;
}

function checkHeaders(provider: string, headers: Record<string, string>): void {
  try {
    new Headers(headers);
  } catch {
    const variables = `${variableOf(provider, "API_KEY")} or ${variableOf(provider, "HEADERS")}`;
    throw new ModelError("unavailable", `${variables} holds a character that HTTP does not allow.`);
  }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
