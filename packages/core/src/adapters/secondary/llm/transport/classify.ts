import { ModelError, type ModelFault } from "../../../../engine/model/model-error.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { isRecord } from "../../../../shared/json.ts";
import { variableOf } from "../settings.ts";
import type { Endpoint } from "./endpoint.ts";
import { type ProviderError, providerErrorOf } from "./provider-error.ts";
import { redact } from "./redact.ts";

const NO_FUNDS =
  /insufficient_(quota|credits)|spend_limit|credit_balance|billing_(error|hard_limit|not_active)|credit balance is too low|specified (workspace )?API usage limits/i;
const OVERFLOW =
  /context_length_exceeded|request_too_large|(prompt|input) is too long|(maximum|exceeds?) .{0,40}(context|prompt|model) (length|window|size|limit)|maximum (context|prompt) length|context (length|window) (exceeded|of only)|input token count .{0,40}exceeds|reduce the length of the messages|`inputs` tokens \+/i;
const BAD_KEY = /authentication_error|invalid_api_key|API key not valid|(incorrect|valid) API key/i;
const NO_MODEL =
  /model_not_found|model_decommissioned|not_found_error|invalid.model|not a valid model/i;
/** Groq answers 400 when the model wrote an invalid tool call or JSON. A retry may succeed. */
const BAD_GENERATION = /tool_use_failed|json_validate_failed|output_parse_failed/;
const BAD_REQUEST = /invalid_|_policy|content_filter/;

/** Turns whatever a call threw into an error that the engine can act on and a customer may read. */
export function toModelError(error: unknown, endpoint: Endpoint, usage?: Usage): ModelError {
  if (error instanceof ModelError) return new ModelError(error.fault, error.message, { usage });
  const { provider, secrets } = endpoint;
  const failure = providerErrorOf(error);
  if (!failure) {
    const message = `The connection to ${provider} failed (${redact(causeOf(error), secrets)}).`;
    return new ModelError("transient", message, { usage });
  }
  const [fault, summary] = classify(failure, provider);
  const status = failure.status ? ` (${failure.status})` : "";
  const words = redact(failure.message, secrets);
  const message = `${summary}${status}${words ? `: ${words}` : "."}`;
  return new ModelError(fault, message, { usage, retryAfterMs: retryAfterMs(failure.headers) });
}

function classify(failure: ProviderError, provider: string): [ModelFault, string] {
  const { status = 0, codes, text } = failure;
  if (status === 402 || NO_FUNDS.test(text)) {
    return ["unavailable", `The account at ${provider} is out of quota or at its spend limit`];
  }
  if (status === 429 || (!status && /rate_limit/.test(codes))) {
    return ["transient", `The rate limit of ${provider} was reached`];
  }
  if (status === 413 || OVERFLOW.test(text)) {
    return ["overflow", `The prompt is too long for the model at ${provider}`];
  }
  if (status >= 500 || [408, 409, 425, 498, 499].includes(status) || BAD_GENERATION.test(codes)) {
    return ["transient", `The provider ${provider} failed`];
  }
  if (status === 401 || BAD_KEY.test(text)) {
    return ["unavailable", `The provider ${provider} refused ${variableOf(provider, "API_KEY")}`];
  }
  if (status === 403 || /permission_error/.test(codes)) {
    return ["unavailable", `The provider ${provider} denied access`];
  }
  if ([404, 405, 410].includes(status) || (status >= 300 && status < 400) || NO_MODEL.test(text)) {
    const check = `check the model's id and ${variableOf(provider, "BASE_URL")}`;
    return ["unavailable", `The model was not found at ${provider}; ${check}`];
  }
  if (status >= 400 || BAD_REQUEST.test(codes)) {
    return ["rejected", `The provider ${provider} rejected the request`];
  }
  return ["transient", `The provider ${provider} failed in mid-reply`];
}

function retryAfterMs(headers: Headers | undefined): number | undefined {
  const after = headers?.get("retry-after") || "none";
  const waits = [
    Number(headers?.get("retry-after-ms") || "none"),
    Number(after) * 1000,
    Date.parse(after) - Date.now(),
  ];
  const wait = waits.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

/** The innermost cause's code, such as ECONNREFUSED. Its message would name the operator's host. */
function causeOf(error: unknown): string {
  let inner = error;
  for (let depth = 0; depth < 5 && isRecord(inner) && inner.cause; depth++) inner = inner.cause;
  if (!isRecord(inner)) return String(inner);
  return String(typeof inner.code === "string" ? inner.code : inner.message);
}
