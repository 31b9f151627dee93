import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** An HTTP server on 127.0.0.1 for one test. It keeps each request and counts connections. */
export async function loopbackServer(handle) {
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: await text(incoming).catch(() => "") };
    seen.requests.push(request);
    await handle(request, response);
  });
  server.on("connection", () => seen.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address();
  const seen = { port, url: `http://127.0.0.1:${port}`, requests: [], connections: 0 };
  return seen;
}
