import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { describe, expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import { startFakeBedrock } from "../../../../../test/support/fake-bedrock.ts";
import { startFakeProvider } from "../../../../../test/support/fake-provider.ts";
import { Agent } from "../../../../engine/agent.ts";
import { createRunner } from "../../../../engine/runner.ts";
import { tool } from "../../../../engine/tool.ts";
import { checkProviders } from "../doctor.ts";
import { createModels } from "../registry.ts";
import { defaultModelId, readModelSettings } from "../settings.ts";
import { endpointOf } from "../transport/endpoint.ts";

const CLAUDE = "global.anthropic.claude-sonnet-5-5";
const credentials = {
  accessKeyId: "AKIDDUMMY",
  secretAccessKey: "dummy/secret+key",
  sessionToken: "dummySessionToken0123456789",
};
const HELLO = { system: "", messages: [{ role: "user", text: "Hi" }], tools: [], params: {} };
const listener = { signal: new AbortController().signal, onText() {} };

async function bedrock(more = {}) {
  const provider = await startFakeProvider();
  const server = await startFakeBedrock(provider, credentials.secretAccessKey);
  onTestFinished(async () => {
    server.close();
    await provider.close();
  });
  const settings = {
    model: `bedrock:${CLAUDE}`,
    providers: { bedrock: { region: "eu-west-1", baseUrl: server.url, credentials, ...more } },
  };
  const models = createModels(settings);
  const generate = async () => (await models(settings.model)).generate(HELLO, listener);
  return { provider, server, settings, models, generate };
}

it.for([
  [CLAUDE, "/anthropic/v1/messages"],
  ["us.openai.gpt-6.1-terra", "/openai/v1/responses"],
  ["openai.gpt-oss-120b-1:0", "/openai/v1/chat/completions"],
])("completes a run with a tool on %s, signed, at %s", async ([name, path]) => {
  const { provider, server, models } = await bedrock();
  provider.script = ({ messages }) =>
    messages.at(-1).role === "tool"
      ? { text: '{"sum":3}' }
      : { calls: [{ name: "add", arguments: { a: 1, b: 2 } }] };
  const add = tool({
    name: "add",
    description: "Adds",
    parameters: z.object({ a: z.number(), b: z.number() }),
    execute: ({ a, b }) => a + b,
  });
  const agent = new Agent({ name: "adder", tools: [add], output: z.object({ sum: z.number() }) });

  const result = await createRunner({ models, model: `bedrock:${name}` }).run(
    agent,
    "1 + 2 = 東京?",
  );

  expect(result).toMatchObject({ status: "completed", output: { sum: 3 } });
  expect(server.requests).toMatchObject([{ path }, { path }]);
  for (const { scope, headers, body } of server.requests) {
    expect(scope).toMatch(/^AKIDDUMMY\/\d{8}\/eu-west-1\/bedrock\/aws4_request$/);
    expect(headers["x-amz-security-token"]).toBe(credentials.sessionToken);
    expect(headers["x-api-key"]).toBeUndefined();
    expect(JSON.parse(body).model).toBe(name);
  }
});

it("signs as the signer inside an AWS SDK client does", async () => {
  const { server, generate } = await bedrock();
  await generate();
  const [{ path, headers, body }] = server.requests;

  const client = new DynamoDBClient({ region: "eu-west-1", endpoint: server.url, credentials });
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)[1].split(";");
  const signed = await (await client.config.signer()).sign(
    {
      method: "POST",
      path,
      body,
      headers: Object.fromEntries(names.map((name) => [name, headers[name]])),
    },
    {
      signingService: "bedrock",
      signingDate: new Date(headers["x-amz-date"].replace(/(....)(..)(..T..)(..)/, "$1-$2-$3:$4:")),
    },
  );
  expect(headers.authorization).toBe(signed.headers.authorization);
});

it("gives Claude an output schema in the prompt, and no web search", async () => {
  const { provider, server, models } = await bedrock();
  provider.script = () => ({ text: '{"sum":3}' });
  const runner = createRunner({ models, model: `bedrock:${CLAUDE}` });

  await runner.run(new Agent({ name: "adder", output: z.object({ sum: z.number() }) }), "Add");
  const searched = await runner.run(new Agent({ name: "finder", webSearch: true }), "Find");

  expect(searched.status).toBe("failed");
  expect(server.requests).toHaveLength(1);
  const [{ body, headers }] = server.requests;
  expect(JSON.parse(body).output_config?.format).toBeUndefined();
  expect(JSON.parse(body).system[0].text).toContain('"sum"');
  expect(headers["anthropic-version"]).toBe("2023-06-01");
});

it("reports a refused signature as unavailable, without the session token", async () => {
  const { generate } = await bedrock({ credentials: { ...credentials, secretAccessKey: "wrong" } });
  const error = await generate().catch((error) => error);
  expect(error).toMatchObject({
    fault: "unavailable",
    message: expect.stringContaining("signature"),
  });
  expect(error.message).not.toContain(credentials.sessionToken);
});

it("says when there are no credentials, and asks for them only at a call", async () => {
  let asked = 0;
  const { models, generate } = await bedrock({
    credentials: () => Promise.reject(new Error(`None, ${++asked}`)),
  });
  await models(`bedrock:${CLAUDE}`);
  expect(asked).toBe(0);
  await expect(generate()).rejects.toMatchObject({
    fault: "unavailable",
    message: expect.stringContaining("no AWS credentials"),
  });
});

it("is not asked by the doctor for a list of models", async () => {
  const { settings, server } = await bedrock();
  expect(await checkProviders(settings)).toMatchObject([{ provider: "bedrock", ok: true }]);
  expect(server.requests).toEqual([]);
});

describe("its settings", () => {
  const FAREGATE_MODEL = `bedrock:${CLAUDE}`;
  const addressOf = (env, model = CLAUDE) =>
    endpointOf(readModelSettings(env), "bedrock", model).baseUrl;

  it("take the region from AWS's variable, but only once Bedrock is asked for", () => {
    expect(addressOf({ FAREGATE_MODEL, AWS_REGION: "us-east-2" })).toBe(
      "https://bedrock-runtime.us-east-2.amazonaws.com/anthropic",
    );
    expect(addressOf({ BEDROCK_REGION: "eu-west-1", AWS_REGION: "us-east-2" }, "qwen.any")).toBe(
      "https://bedrock-runtime.eu-west-1.amazonaws.com/openai/v1",
    );
    expect(() => addressOf({ AWS_REGION: "us-east-2" })).toThrow("set BEDROCK_REGION");
    expect(() => defaultModelId(readModelSettings({ FAREGATE_MODEL }))).toThrow("BEDROCK_REGION");
    expect(() => addressOf({ BEDROCK_REGION: "a.test/" })).toThrow("must be an AWS region");
  });

  it.for(["", "/", "/v1", "/anthropic/v1/messages"])("take an address that ends in %j", (path) => {
    const host = "https://bedrock-mantle.us-east-1.api.aws";
    const env = { BEDROCK_REGION: "us-east-1", BEDROCK_BASE_URL: host + path };
    expect(addressOf(env)).toBe(`${host}/anthropic`);
  });

  it("send an API key unsigned", () => {
    const settings = readModelSettings({ BEDROCK_REGION: "us-east-1", BEDROCK_API_KEY: "key" });
    expect(endpointOf(settings, "bedrock", "qwen.any")).toMatchObject({
      headers: { authorization: "Bearer key" },
      fetch: undefined,
    });
  });

  it("leave a compatible server that was given this name as it is", () => {
    const settings = { providers: { bedrock: { baseUrl: "https://proxy.test/api/v1" } } };
    expect(endpointOf(settings, "bedrock", CLAUDE)).toMatchObject({
      dialect: "chat",
      baseUrl: "https://proxy.test/api/v1",
      fetch: undefined,
    });
  });
});
