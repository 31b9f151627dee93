import type { APIGatewayProxyEvent } from "aws-lambda";

/** The request that a REST API event describes, with its path as the app's routes know it. */
export function requestOf(event: APIGatewayProxyEvent, signal: AbortSignal): Request {
  const url = new URL(`https://${event.requestContext.domainName}`);
  url.pathname = event.path;
  for (const [name, value] of pairsOf(event.multiValueQueryStringParameters)) {
    url.searchParams.append(name, value);
  }

  const headers = new Headers();
  for (const [name, value] of pairsOf(event.multiValueHeaders)) {
    // `Headers` throws on text beyond Latin-1. It is given the bytes, as Node's server gives them.
    headers.append(name, Buffer.from(value).toString("latin1"));
  }

  const method = event.httpMethod;
  if (method === "GET" || method === "HEAD") return new Request(url, { method, headers, signal });
  const body = Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8");
  headers.set("content-length", String(body.length));
  return new Request(url, { method, headers, body, signal });
}

/** What the caller's URL has before the app's path: the stage, unless the domain is a custom one. */
export function basePathOf({ requestContext }: APIGatewayProxyEvent): string {
  const { apiId, domainName, stage } = requestContext;
  return domainName?.startsWith(`${apiId}.execute-api.`) ? `/${stage}` : "";
}

function pairsOf(lists: Record<string, string[] | undefined> | null): [string, string][] {
  return Object.entries(lists ?? {}).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
}
