const METHODS = "GET, HEAD, POST, PUT, PATCH, DELETE";
const EXPOSED = "location, request-id, retry-after, content-disposition";
/** The longest that Chromium honours. */
const MAX_AGE_SECONDS = "7200";

export function isPreflight({ method, headers }: Request): boolean {
  return method === "OPTIONS" && headers.has("access-control-request-method");
}

/** Lets pages on these origins call the API. Keys travel in headers, so cookies stay off. */
export function corsHeaders(origins: string[], request: Request): Record<string, string> {
  const origin = request.headers.get("origin");
  if (!origin || !origins.includes(origin)) return {};
  const allowed = { "access-control-allow-origin": origin };
  if (!isPreflight(request)) return { ...allowed, "access-control-expose-headers": EXPOSED };
  return {
    ...allowed,
    "access-control-allow-methods": METHODS,
    // A wildcard would not cover `Authorization`.
    "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "",
    "access-control-max-age": MAX_AGE_SECONDS,
  };
}
