import type { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Connection } from "@faregate/core/adapters/primary/http/route";
import type { APIGatewayProxyEvent } from "aws-lambda";
import { corsHeaders, isPreflight } from "./cors.ts";
import { basePathOf, requestOf } from "./rest-request.ts";

export interface Site {
  fetch(request: Request, connection: Connection): Response | Promise<Response>;
  origins: string[];
}

/** Answers one event of a REST API in streaming mode. */
export async function serveRest(
  site: Site,
  event: APIGatewayProxyEvent,
  output: Writable,
  signal: AbortSignal,
): Promise<void> {
  const request = requestOf(event, signal);
  const basePath = basePathOf(event);
  const response = isPreflight(request)
    ? new Response(null, { status: 204 })
    : await site.fetch(request, { address: event.requestContext.identity.sourceIp, basePath });

  const headers = new Headers(response.headers);
  headers.append("vary", "origin");
  const location = headers.get("location");
  if (location && /^\/(?!\/)/.test(location)) headers.set("location", basePath + location);
  // Without a length the gateway starts a chunked body, and the caller waits for it.
  if (!response.body && request.method !== "HEAD") headers.set("content-length", "0");

  const stream = awslambda.HttpResponseStream.from(output, {
    statusCode: response.status,
    headers: { ...Object.fromEntries(headers), ...corsHeaders(site.origins, request) },
  });
  // The runtime sends the status and headers with the first write, which a 204 would never make.
  stream.write("");
  await pipeline(response.body ?? [], stream);
}
