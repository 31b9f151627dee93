import { ERROR_STATUS, type ErrorBody } from "@faregate/metadata/error";
import { ApiError } from "../../../shared/api-error.ts";

export function internalError(error: unknown): ApiError {
  const busy =
    error instanceof Error && /Throttl|ThroughputExceeded|RequestLimitExceeded/.test(error.name);
  const advice = "Try again, with the same Idempotency-Key if the request had one.";
  return busy
    ? new ApiError("api_error", `The service is busy. ${advice}`, {
        retryAfterSeconds: 1,
        unavailable: true,
      })
    : new ApiError("api_error", `Something failed on our side. ${advice}`);
}

export function errorResponse(
  { type, message, details }: ApiError,
  requestId: string,
  plansUrl: string | undefined,
): Response {
  const { code, param, retryAfterSeconds: wait } = details;
  const body: ErrorBody = {
    type: "error",
    error: { type, message, code, param, upgrade_url: details.upgrade ? plansUrl : undefined },
    request_id: requestId,
  };
  const headers = new Headers();
  if (wait !== undefined) headers.set("retry-after", String(wait));
  if (type === "authentication_error") headers.set("www-authenticate", "Bearer");
  const status = details.unavailable ? 503 : ERROR_STATUS[type];
  return Response.json(body, { status, headers });
}
