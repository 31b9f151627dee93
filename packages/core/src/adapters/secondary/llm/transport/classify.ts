import {
  ModelError,
  type ModelErrorDetails,
  type ModelFault,
} from "../../../../engine/model/model-error.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { isRecord } from "../../../../shared/json.ts";
import { variableOf } from "../settings.ts";
import type { Endpoint } from "./endpoint.ts";
import { type ProviderError, providerErrorOf } from "./provider-error.ts";
import { redact } from "./redact.ts";
import { sizeRefusalOf } from "./request-size.ts";
import { retryAfterMs } from "./retry-after.ts";

const NO_FUNDS =
  /insufficient[_ ](quota|credits|balance|funds)|spend(ing)?[_ ](limit|cap)|credit_balance|exceeded_current_quota|billing_(error|hard_limit|not_active)|credit balance is too low|specified (workspace )?API usage limits/i;
/** Gemini reports these as rate limits, with a wait of seconds that does not help. */
const NO_QUOTA_TODAY = /limit: 0\b|quotaId\W+\w*PerDay/;
/** Mostly sent as a 400, though no request to this account could succeed. */
const ACCOUNT_BLOCKED =
  /\b(organization|account|workspace)_(on_hold|restricted|deactivated|disabled|suspended|type_not)|access_terminated|cmek_key_|inference_geo_required|key_creator_not_member|unsupported_country|location is not supported|(organization|account|project) (has been|is|was) (disabled|deactivated|suspended|restricted|archived)|organization must be verified/i;
const RATE_LIMITED = /rate.?limit|too.many.requests|resource.exhausted|throttl|slow_down/i;
const OVERLOADED = /overloaded|(no|over|at).capacity|capacity.exceeded|service.unavailable/i;
const OVERFLOW =
  /context_length_exceeded|request_too_large|(prompt|input) is too long|(maximum|exceeds?) .{0,40}(context|prompt|model) (length|window|size|limit)|maximum (context|prompt) length|context (length|window) (exceeded|of only)|input token count .{0,40}exceeds|reduce the length of the messages|`inputs` tokens \+/i;
const BAD_KEY = /authentication_error|invalid_api_key|API key not valid|(incorrect|valid) API key/i;
const NO_MODEL =
  /model_not_found|model_decommissioned|not_found_error|invalid.model|not a valid model/i;
/** Groq answers 400 when the model wrote an invalid tool call or JSON. A retry may succeed. */
const BAD_GENERATION = /tool_use_failed|json_validate_failed|output_parse_failed/;
const BAD_REQUEST = /invalid_|_policy|content_filter/;

interface Circumstances {
  usage?: Usage;
  /** The prompt has earlier turns, which the engine can leave out to shorten it. */
  hasHistory?: boolean;
}

/** Turns whatever a call threw into an error that the engine can act on, with no secret in it. */
export function toModelError(
  error: unknown,
  { provider, secrets }: Endpoint,
  { usage, hasHistory = false }: Circumstances = {},
): ModelError {
  if (error instanceof ModelError) return error;
  // The SDKs wrap whatever their `fetch` throws.
  if (error instanceof Error && error.cause instanceof ModelError) return error.cause;
  const failure = providerErrorOf(error);
  if (!failure) {
    const message = `The connection to ${provider} failed (${redact(causeOf(error), secrets)}).`;
    return new ModelError("transient", message, { usage });
  }
  const [fault, summary, details] = classify(failure, provider, hasHistory);
  const status = failure.status ? ` (${failure.status})` : "";
  const words = redact(failure.message, secrets);
  const message = `${summary}${status}${words ? `: ${words}` : "."}`;
  return new ModelError(fault, message, { ...details, usage, retryAfterMs: retryAfterMs(failure) });
}

function classify(
  failure: ProviderError,
  provider: string,
  hasHistory: boolean,
): [ModelFault, summary: string, ModelErrorDetails?] {
  const { status = 0, codes, text } = failure;
  if (status === 402 || NO_FUNDS.test(text) || NO_QUOTA_TODAY.test(failure.body)) {
    return ["unavailable", `The account at ${provider} is out of quota or at its spend limit`];
  }
  if (ACCOUNT_BLOCKED.test(text)) {
    return ["unavailable", `The account at ${provider} cannot be used`];
  }
  if (sizeRefusalOf(failure)?.perMinute) {
    // Waiting cannot help. A shorter history can, and so can the fallback model.
    const summary = `The request is larger than the whole rate limit at ${provider}`;
    const publicMessage = "The input is too large for the model. Send less at a time.";
    return [hasHistory ? "overflow" : "unavailable", summary, { publicMessage }];
  }
  // Within a stream there is often no status, and gateways report an upstream's 429 as a 5xx.
  const mayBeBusy = !status || status >= 500;
  if (status === 429 || (mayBeBusy && RATE_LIMITED.test(text))) {
    return ["transient", `The rate limit of ${provider} was reached`, { busy: true }];
  }
  if (status === 413 || OVERFLOW.test(text) || sizeRefusalOf(failure)) {
    return ["overflow", `The prompt is too long for the model at ${provider}`];
  }
  // 498 is Groq's status for a lack of capacity.
  if ([498, 503, 529].includes(status) || (mayBeBusy && OVERLOADED.test(text))) {
    return ["transient", `The provider ${provider} is overloaded`, { busy: true }];
  }
  if (status >= 500 || [408, 409, 425, 499].includes(status) || BAD_GENERATION.test(codes)) {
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

/** The innermost cause's code, such as ECONNREFUSED. Its message would name the operator's host. */
function causeOf(error: unknown): string {
  let inner = error;
  for (let depth = 0; depth < 5 && isRecord(inner) && inner.cause; depth++) inner = inner.cause;
  if (!isRecord(inner)) return String(inner);
  return String(typeof inner.code === "string" ? inner.code : inner.message);
}
