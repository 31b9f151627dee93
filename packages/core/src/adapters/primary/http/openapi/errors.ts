import { ERROR_STATUS, ErrorBody, type ErrorType } from "@faregate/metadata";
import type { RouteDescription } from "../route.ts";
import type { Components } from "./components.ts";
import type { Operation, Reply } from "./types.ts";

const RESPONSES = "#/components/responses/";

const MEANINGS: Record<ErrorType, string> = {
  invalid_request_error: "The request is not valid. `param` names the field.",
  authentication_error: "The key or code is missing, wrong, expired or revoked.",
  billing_error: "The account has too few credits, or the key's budget has.",
  permission_error: "This key or plan may not do that.",
  not_found_error: "There is no such object in this account.",
  conflict_error: "The object's state does not allow it. `code` says why.",
  request_too_large: "The body is over the limit.",
  rate_limit_error: "A limit was reached. Wait for `Retry-After`.",
  api_error: "The service failed (500) or is unavailable (503).",
};

/** One shared response for each `error.type`. */
export function errorReplies({ describe }: Components): Record<string, Reply> {
  const content = { "application/json": { schema: describe(ErrorBody, "output") } };
  const headers: Reply["headers"] = {
    "Retry-After": { description: "Seconds to wait", schema: { type: "integer" } },
  };
  return Object.fromEntries(
    Object.entries(MEANINGS).map(([type, description]) => [
      type,
      {
        description,
        content,
        ...(["rate_limit_error", "api_error"].includes(type) && { headers }),
      },
    ]),
  );
}

function signsIn({ path }: RouteDescription): boolean {
  return path.startsWith("/v1/auth/");
}

export function startsRun(route: RouteDescription): boolean {
  return route.status === 202 && !signsIn(route);
}

/** The refusals that a route of this shape can give. */
export function errorsOf(route: RouteDescription): Operation["responses"] {
  const { method, path, access, query } = route;
  const writes = method !== "GET";
  const applies: Record<Exclude<ErrorType, "api_error">, boolean> = {
    invalid_request_error: writes || query !== undefined,
    authentication_error: access !== "anyone" || signsIn(route),
    billing_error: startsRun(route),
    permission_error: writes || access !== "anyone",
    not_found_error: path.includes(":") || (writes && access !== "anyone"),
    conflict_error: writes,
    request_too_large: writes && method !== "DELETE",
    // The gateway throttles every route.
    rate_limit_error: true,
  };
  const types = (Object.keys(applies) as (keyof typeof applies)[]).filter((type) => applies[type]);
  return {
    ...Object.fromEntries(types.map((type) => [ERROR_STATUS[type], { $ref: RESPONSES + type }])),
    "5XX": { $ref: `${RESPONSES}api_error` },
  };
}
