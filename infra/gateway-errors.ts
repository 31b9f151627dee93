import type { ErrorBody } from "@faregate/metadata";

type Fault = Pick<ErrorBody["error"], "type" | "message"> & { status?: string };

/** What the gateway answers by itself, in the API's own envelope. */
const FAULTS: Record<string, Fault> = {
  THROTTLED: {
    status: "429",
    type: "rate_limit_error",
    message: "The service is taking too many requests. Try again shortly.",
  },
  REQUEST_TOO_LARGE: {
    status: "413",
    type: "request_too_large",
    message: "The body is over the limit of 4 MiB. Send less.",
  },
  DEFAULT_4XX: {
    type: "invalid_request_error",
    message: "The gateway refused the request. Check its URL, method and headers.",
  },
  DEFAULT_5XX: {
    type: "api_error",
    message:
      "Something failed on our side. Try again, with the same Idempotency-Key if the request had one.",
  },
};

export const gatewayErrors = Object.entries(FAULTS).map(([responseType, { status, ...error }]) => ({
  responseType,
  statusCode: status,
  responseParameters: {
    // The gateway cannot choose from a list of origins, and these answers hold nothing private.
    "gatewayresponse.header.Access-Control-Allow-Origin": "'*'",
    "gatewayresponse.header.Access-Control-Expose-Headers": "'retry-after'",
    ...(status === "429" && { "gatewayresponse.header.Retry-After": "'1'" }),
  },
  responseTemplates: {
    "application/json": JSON.stringify({ type: "error", error, request_id: "$context.requestId" }),
  },
}));
