import { expect, test, vi } from "vitest";
import { loopbackServer } from "../../../../test/support/loopback-server.ts";
import { BlockedUrlError } from "../../../ports/public-fetch.ts";
import { createPublicFetch } from "./public-fetch.ts";

// Every URL and every resolver's answer here leads to the test's own server, so a broken guard
// reaches nothing else. The mapped form of loopback stands in for an address that is never allowed.
const MAPPED = "::ffff:127.0.0.1";
const resolve = async () => ["127.0.0.1"];
const strict = createPublicFetch({ resolve });
const local = createPublicFetch({ resolve, allowLoopback: true });
const answering = () => loopbackServer((_, response) => response.end("hello"));
const redirecting = (status, location) =>
  loopbackServer(({ url }, response) =>
    url === "/" ? response.writeHead(status, { location }).end() : response.end("arrived"),
  );

test.each([
  "https://127.0.0.1",
  "https://2130706433",
  `https://[${MAPPED}]`,
  "https://localhost",
  "http://localhost",
])("%s is refused before any connection", async (origin) => {
  const server = await answering();
  await expect(strict(`${origin}:${server.port}`)).rejects.toThrow(BlockedUrlError);
  expect(server.connections).toBe(0);
});

test("one bad address among a name's addresses refuses the name", async () => {
  const server = await answering();
  const resolve = async () => ["127.0.0.1", MAPPED];
  const guarded = createPublicFetch({ allowLoopback: true, resolve });
  await expect(guarded(`http://localhost:${server.port}`)).rejects.toThrow(BlockedUrlError);
  expect(server.connections).toBe(0);
});

test("DNS rebinding: each connection uses the one answer that was checked", async () => {
  const server = await answering();
  const resolve = vi.fn().mockResolvedValueOnce(["127.0.0.1"]).mockResolvedValue([MAPPED]);
  const guarded = createPublicFetch({ allowLoopback: true, resolve });
  const url = `http://localhost:${server.port}`;

  expect(await (await guarded(url)).text()).toBe("hello");
  expect(resolve).toHaveBeenCalledOnce();
  await expect(guarded(url)).rejects.toThrow(BlockedUrlError);
  expect(server.connections).toBe(1);
});

test.each([`http://[${MAPPED}]`, "http://localhost", "http://user:secret@127.0.0.1"])(
  "a redirect to %s is checked like the first request",
  async (origin) => {
    const target = await answering();
    const server = await redirecting(302, `${origin}:${target.port}`);
    const guarded = createPublicFetch({ allowLoopback: true, resolve: async () => [MAPPED] });
    await expect(guarded(server.url)).rejects.toThrow(BlockedUrlError);
    expect(target.connections).toBe(0);
  },
);

test("credentials follow a redirect within the origin, and never to another", async () => {
  const secrets = { authorization: "Bearer a", cookie: "b", "x-api-key": "c" };
  const init = { method: "POST", body: "payload", headers: secrets };
  const same = await redirecting(307, "/next");
  const other = await answering();
  await local(same.url, init);
  await local((await redirecting(307, other.url)).url, init);

  expect(same.requests[1]).toMatchObject({ method: "POST", body: "payload", headers: secrets });
  expect(other.requests[0]).toMatchObject({ method: "POST", body: "payload" });
  for (const name of Object.keys(secrets)) expect(other.requests[0].headers[name]).toBeUndefined();
});

test("a 303 turns a POST into a GET with no body", async () => {
  const server = await redirecting(303, "/next");
  expect(await (await local(server.url, { method: "POST", body: "x" })).text()).toBe("arrived");
  expect(server.requests[1]).toMatchObject({ method: "GET", body: "" });
});

test("redirects can be left to the caller or refused, and a loop ends", async () => {
  const server = await redirecting(302, "/");
  expect((await local(server.url, { redirect: "manual" })).status).toBe(302);
  await expect(local(server.url, { redirect: "error" })).rejects.toThrow("must not redirect");
  await expect(local(server.url)).rejects.toThrow("too many times");
});

test("the caller cannot set the headers that frame and route a request", async () => {
  const server = await answering();
  const headers = { host: "localhost", "content-length": "1", "transfer-encoding": "chunked" };
  await local(server.url, { method: "POST", body: "whole", headers });
  expect(server.requests).toMatchObject([
    { body: "whole", headers: { host: `127.0.0.1:${server.port}`, "content-length": "5" } },
  ]);
});

test.each(["abort", "cancel"])("a body streams, and %s closes its socket", async (ending) => {
  const closed = vi.fn();
  const server = await loopbackServer((_, response) => response.on("close", closed).write("one"));
  const controller = new AbortController();
  const reader = (await local(server.url, { signal: controller.signal })).body.getReader();
  expect(Buffer.from((await reader.read()).value).toString()).toBe("one");

  if (ending === "cancel") await reader.cancel();
  else {
    controller.abort(new Error("Enough"));
    await expect(reader.read()).rejects.toThrow("Enough");
  }
  await expect.poll(() => closed).toHaveBeenCalled();
});

test("an abort ends the wait for a resolver that never answers", async () => {
  const server = await answering();
  const controller = new AbortController();
  const resolve = () => new Promise(() => controller.abort(new Error("Enough")));
  const guarded = createPublicFetch({ allowLoopback: true, resolve });
  const request = guarded(`http://localhost:${server.port}`, { signal: controller.signal });
  await expect(request).rejects.toThrow("Enough");
});

test("a body that is cut short is an error, never a shorter body", async () => {
  const server = await loopbackServer((_, response) =>
    response.write("part", () => response.destroy()),
  );
  await expect(local(server.url).then((response) => response.text())).rejects.toThrow();
});

test.each(["101 Switching\r\nconnection: upgrade\r\nupgrade: other", "999 Odd"])(
  "the reply %j rejects, and neither hangs nor crashes",
  async (head) => {
    const server = await loopbackServer((_, { socket }) =>
      socket.write(`HTTP/1.1 ${head}\r\n\r\n`),
    );
    await expect(local(server.url)).rejects.toThrow();
  },
);

test("a 204 has no body", async () => {
  const server = await loopbackServer((_, response) => response.writeHead(204).end());
  expect(await local(server.url)).toMatchObject({ status: 204, body: null });
});
