import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { startStack } from "@faregate/cli/local/stack";
import { openEmbedded } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { defineConfig } from "@faregate/core/domain/config";
import { Agent } from "@faregate/core/engine/agent";
import { tool } from "@faregate/core/engine/tool";
import * as z from "zod";

const entrySchema = z.object({
  file: z.string(),
  dialect: z.enum(["messages", "responses", "chat"]),
  model: z.string(),
});

/** What a run must give when its provider answers with one recording. */
const expectedSchema = z.strictObject({
  /** The recordings that the run's model calls get, in order. Only this one unless set. */
  plays: z.array(z.string()).optional(),
  /** The answer's JSON Schema. The answer is text unless set. */
  schema: z.record(z.string(), z.unknown()).optional(),
  /** A tool that the recording calls. The model call after it is answered with "Done." */
  tool: z.string().optional(),
  /** The answer's length and the start of its SHA-256, so that its text is not kept here. */
  answer: z.strictObject({ length: z.int(), sha256: z.string() }),
  /** Remarks between searches come before the answer, and only its end is compared. */
  afterRemarks: z.boolean().optional(),
  reasoning: z.boolean().default(false),
  sources: z.int().default(0),
  searches: z.int().default(0),
  tokens: z.tuple([z.int(), z.int()]),
});

type Entry = z.infer<typeof entrySchema>;
type Expected = z.infer<typeof expectedSchema>;

const PROVIDERS = { messages: "anthropic", responses: "openai", chat: "compatible" };
const EXPECTED_FILE = "expected-runs.json";
const DONE = `data: ${JSON.stringify({
  choices: [{ delta: { content: "Done." }, finish_reason: "stop" }],
  usage: { prompt_tokens: 1, completion_tokens: 1 },
})}\n\ndata: [DONE]\n\n`;

/** Plays a recording to the local stack over HTTP, and lists how the run differs from the expected. */
export async function checkRun(folder: string, listed: unknown): Promise<string[]> {
  const entry = entrySchema.parse(listed);
  const own = join(folder, EXPECTED_FILE);
  const source = existsSync(own) ? own : new URL(EXPECTED_FILE, import.meta.url);
  const all = JSON.parse(await readFile(source, "utf8"));
  if (!all[entry.file]) return [`${EXPECTED_FILE} has no entry for it.`];
  const expected = expectedSchema.parse(all[entry.file]);

  const files = expected.plays ?? [entry.file];
  const streams = await Promise.all(files.map((file) => readFile(join(folder, file), "utf8")));
  if (expected.tool) streams.push(DONE);
  const { run, items, charged, modelCalls } = await play(entry, expected, streams);
  if (run.status !== "completed")
    return [`The run ended ${run.status}: ${JSON.stringify(run.error)}`];

  const { text, sources } = run.output;
  const answer = expected.afterRemarks ? text.slice(-expected.answer.length) : text;
  const sha256 = createHash("sha256").update(answer).digest("hex").slice(0, 16);
  const results = items.filter((item) => item.type === "tool_result" && !item.is_error);
  const rows: [name: string, actual: unknown, expected: unknown][] = [
    ["answer", { length: answer.length, sha256 }, expected.answer],
    ["reasoning", items.some((item) => item.type === "reasoning"), expected.reasoning],
    ["sources", sources, expected.sources],
    ["searches", run.usage.web_searches ?? 0, expected.searches],
    ["tokens", [run.usage.input_tokens, run.usage.output_tokens], expected.tokens],
    ["tool results", results.length, expected.tool ? 1 : 0],
    ["model calls", modelCalls, streams.length],
    ["credits charged", charged, 1],
  ];
  return rows
    .filter(([, actual, wanted]) => !isDeepStrictEqual(actual, wanted))
    .map(
      ([name, actual, wanted]) =>
        `${name}: expected ${JSON.stringify(wanted)}, got ${JSON.stringify(actual)}`,
    );
}

interface Played {
  run: {
    status: string;
    error: unknown;
    output: { text: string; sources: number };
    usage: { input_tokens: number; output_tokens: number; web_searches?: number };
  };
  items: { type: string; is_error?: boolean }[];
  charged: number;
  modelCalls: number;
}

async function play(entry: Entry, expected: Expected, streams: string[]): Promise<Played> {
  let modelCalls = 0;
  const provider = createServer((request, response) => {
    request.resume();
    const stream = streams[modelCalls++];
    response.writeHead(stream ? 200 : 400, { "content-type": "text/event-stream" }).end(stream);
  });
  await once(provider.listen(0, "127.0.0.1"), "listening");
  const name = PROVIDERS[entry.dialect];
  const database = await openEmbedded();
  const adminKey = randomUUID();
  const stack = await startStack({
    config: defineConfig({ agents: [agentFor(expected)], retry: { baseDelayMs: 1 } }),
    table: database.table,
    env: {
      FAREGATE_MODEL: `${name}:${entry.model}`,
      [`${name.toUpperCase()}_BASE_URL`]: `http://127.0.0.1:${(provider.address() as AddressInfo).port}`,
    },
    port: 0,
    adminKey,
    log: { info: () => {}, error: () => {} },
  });
  const call = async <Reply>(key: string, path: string, body?: object): Promise<Reply> => {
    const response = await fetch(stack.url + path, {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  };
  try {
    const account = { name: "Replay", credits: 10 };
    const { api_key: key } = await call<{ api_key: string }>(
      adminKey,
      "/v1/admin/accounts",
      account,
    );
    const { id } = await call<{ id: string }>(key, "/replay", { prompt: "Replay." });
    const run = await call<Played["run"]>(key, `/agent/${id}?wait=25`);
    const { data: items } = await call<{ data: Played["items"] }>(key, `/v1/runs/${id}/items`);
    const { credits } = await call<{ credits: { available: number } }>(key, "/v1/account");
    return { run, items, charged: account.credits - credits.available, modelCalls };
  } finally {
    await stack.stop();
    await database.close();
    provider.close();
    provider.closeAllConnections();
  }
}

function agentFor({ schema, tool: name, searches }: Expected): Agent<unknown, unknown> {
  const parameters = z.object({});
  return new Agent<unknown, unknown>({
    name: "replay",
    webSearch: searches > 0,
    tools: name ? [tool({ name, description: name, parameters, execute: () => "Result" })] : [],
    answer: schema && z.fromJSONSchema(schema),
    finish: (answer, { citations }) => ({
      text: typeof answer === "string" ? answer : JSON.stringify(answer),
      sources: new Set(citations.map(({ url }) => url)).size,
    }),
  });
}
