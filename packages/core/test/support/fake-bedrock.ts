import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer, request as forward, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import type { FakeProvider } from "./fake-provider.ts";

export interface Signed {
  path: string;
  headers: Record<string, string>;
  body: string;
  /** `<access key>/<date>/<region>/<service>/aws4_request` */
  scope: string;
}

const PATHS = ["/anthropic/v1/messages", "/openai/v1/responses", "/openai/v1/chat/completions"];
const sha256 = (data: string | Buffer) => createHash("sha256").update(data).digest("hex");

/** Signature Version 4 as AWS documents it, for a plain path with no query. It uses no library. */
function verify({ method, url, headers }: IncomingMessage, body: Buffer, secretKey: string) {
  const [, scope = "", names = "", signature] =
    /^AWS4-HMAC-SHA256 Credential=(\S+), SignedHeaders=(\S+), Signature=(\w+)$/.exec(
      headers.authorization ?? "",
    ) ?? [];
  const lines = names.split(";").map((name) => `${name}:${headers[name]}\n`);
  const canonical = [method, url, "", lines.join(""), names, sha256(body)].join("\n");
  const parts = scope.split("/").slice(1);
  const text = ["AWS4-HMAC-SHA256", headers["x-amz-date"], parts.join("/"), sha256(canonical)];
  const expected = [...parts, text.join("\n")].reduce<string | Buffer>(
    (key, part) => createHmac("sha256", key).update(part).digest(),
    `AWS4${secretKey}`,
  );
  const isValid = names.split(";").includes("host") && expected.toString("hex") === signature;
  return { isValid, scope, canonical };
}

/** Bedrock on loopback: it checks the path and the signature, and lets `provider` answer. */
export async function startFakeBedrock(provider: FakeProvider, secretKey: string) {
  const requests: Signed[] = [];
  const server = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming);
    const refuse = (status: number, message: string) =>
      outgoing
        .writeHead(status, { "content-type": "application/json" })
        .end(JSON.stringify({ message }));
    const { isValid, scope, canonical } = verify(incoming, body, secretKey);
    const { url: path = "", method } = incoming;
    const headers = incoming.headers as Record<string, string>;
    const token = canonical.split("\n").filter((line) => line.startsWith("x-amz-security-token"));
    if (!isValid) return refuse(403, `The signature does not match. Expected: ${token}`);
    if (!PATHS.includes(path)) return refuse(404, "UnknownOperationException");
    requests.push({ path, headers, scope, body: body.toString() });
    const options = { method, headers: { ...headers, "x-api-key": provider.apiKey } };
    return forward(provider.url + path, options, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 500, answer.headers)),
    )
      .on("error", () => outgoing.destroy())
      .end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
