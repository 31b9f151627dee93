import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import type { Graph, Properties } from "../synth/types.ts";
import { restEvent } from "./events.ts";
import { one } from "./graph.ts";
import type { Lambda } from "./lambda.ts";
import { type Served, serve } from "./serve.ts";

const DELIMITER = Buffer.alloc(8);

/** The graph's REST API in streaming mode, with its stage in the path. */
export async function startGateway(graph: Graph, api: Lambda): Promise<Served> {
  const { stageName: stage } = one(graph, "apigateway/stage");
  const binary = Boolean(one(graph, "apigateway/restApi").binaryMediaTypes?.includes("*/*"));

  const server = createServer(async (request, response) => {
    const { url = "", method = "", rawHeaders } = request;
    if (!url.startsWith(`/${stage}/`)) return response.writeHead(403).end();
    const headers = rawHeaders.flatMap((name, index): [string, string][] =>
      index % 2 === 0 ? [[name, rawHeaders[index + 1] ?? ""]] : [],
    );
    const target = url.slice(stage.length + 1);
    const body = await buffer(request);

    let head = Buffer.alloc(0);
    function onChunk(chunk: Buffer): void {
      if (response.headersSent) return void response.write(chunk);
      head = Buffer.concat([head, chunk]);
      const end = head.indexOf(DELIMITER);
      if (end < 0) return;
      const prelude = JSON.parse(head.subarray(0, end).toString());
      response.writeHead(prelude.statusCode, prelude.headers).flushHeaders();
      response.write(head.subarray(end + DELIMITER.length));
    }

    const event = restEvent({ method, target, headers, body, binary, stage });
    const failure = await api.invoke(event, { onChunk }).catch(String);
    if (!response.headersSent) return response.writeHead(502).end(failure ?? "No prelude.");
    return failure ? response.destroy() : response.end();
  });
  const served = await serve(server);
  return { ...served, url: `${served.url}/${stage}` };
}

export interface Answer {
  status: number;
  headers: Record<string, string>;
  json: Properties;
}

/** For events that HTTP on loopback cannot cause. The answer must be JSON. */
export async function answerTo(api: Lambda, event: unknown): Promise<Answer> {
  const chunks: Buffer[] = [];
  await api.invoke(event, { onChunk: (chunk) => chunks.push(chunk) });
  const [prelude = "", body = ""] = Buffer.concat(chunks).toString().split(DELIMITER.toString());
  const { statusCode, headers } = JSON.parse(prelude);
  return { status: statusCode, headers, json: JSON.parse(body) };
}
