import { PassThrough } from "node:stream";
import { afterEach, expect, test, vi } from "vitest";
import { type RestCall, restEvent, SOURCE_IP } from "../../../../../infra/test/support/events.ts";
import { type Connection, serveRest } from "./rest-gateway.ts";

afterEach(() => vi.unstubAllGlobals());

async function serve(call: Partial<RestCall>, response = new Response("ok")) {
  const from = vi.fn((stream, _prelude) => stream);
  vi.stubGlobal("awslambda", { HttpResponseStream: { from } });
  const fetch = vi.fn((_request: Request, _connection: Connection) => response);
  const event = restEvent({ method: "POST", target: "/x", stage: "dev", ...call });
  await serveRest(
    { fetch, origins: [] },
    event,
    new PassThrough().resume(),
    new AbortController().signal,
  );
  const [request, connection] = fetch.mock.calls[0] ?? [];
  return { request, connection, prelude: from.mock.calls[0]?.[1] };
}

test("gives the app the address that the gateway saw, whatever the caller claims", async () => {
  const { connection } = await serve({ headers: [["X-Forwarded-For", "198.51.100.1"]] });
  expect(connection).toEqual({ address: SOURCE_IP, basePath: "/dev" });
});

test("passes on every byte, and their true number", async () => {
  const body = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
  const { request } = await serve({ body, headers: [["Content-Length", "1"]] });
  expect(new Uint8Array((await request?.arrayBuffer()) ?? [])).toEqual(new Uint8Array(body));
  expect(request?.headers.get("content-length")).toBe("256");
});

test("keeps repeated parameters and headers, and a path's escapes", async () => {
  const { request } = await serve({
    target: "/files/a%20b%2Fc%3F?tag=1&tag=%262&metadata[k]=v",
    headers: [
      ["Accept", "a"],
      ["accept", "b"],
    ],
  });
  const url = new URL(request?.url ?? "");
  expect(url.pathname).toBe("/files/a%20b%2Fc%3F");
  expect(url.searchParams.getAll("tag")).toEqual(["1", "&2"]);
  expect(url.searchParams.get("metadata[k]")).toBe("v");
  expect(request?.headers.get("accept")).toBe("a, b");
});

test("drops the body of a GET", async () => {
  const { request } = await serve({ method: "GET", body: Buffer.from("{}") });
  expect(request?.body).toBeNull();
});

test("leaves a Location on another host alone", async () => {
  const location = "https://checkout.example.com/pay";
  const { prelude } = await serve({}, Response.redirect(location, 303));
  expect(prelude).toMatchObject({ statusCode: 303, headers: { location, "content-length": "0" } });
});
