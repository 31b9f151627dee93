import { Agent as AgentShape } from "@faregate/metadata";
import { mcpServer, tool } from "faregate";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { testStack, turns } from "../support/stack.ts";

const bySystem = ({ system }) => ({ text: system });

async function withAgent(fields = {}, options = {}) {
  const stack = await testStack({ script: bySystem, ...options });
  const created = await stack.user.post("/v1/agents", { name: "Mine", system: "One", ...fields });
  expect(created.body.error).toBeUndefined();
  const path = `/v1/agents/${created.body.id}`;
  return {
    ...stack,
    agent: created.body,
    path,
    put: (body) => stack.user.request("PUT", path, body),
  };
}

it("is created, listed, and run like any other", async () => {
  const script = turns({ calls: [{ name: "list_files", arguments: {} }] }, bySystem);
  const { user, agent, provider } = await withAgent({ tools: ["list_files"] }, { script });
  expect(AgentShape.parse(agent)).toMatchObject({
    version: 1,
    instructions: "One",
    default_environment: "env_default",
  });
  expect((await user.all("/v1/agents?limit=2")).map(({ id }) => id)).toEqual([
    agent.id,
    "assistant",
    "intake",
    "proposal",
    "report",
    "research",
  ]);

  const run = await user.run(`/${agent.id}`, "Hi", { "content-type": "text/plain" });
  expect(run).toMatchObject({
    agent: agent.id,
    agent_version: 1,
    output: "One",
    credits: { charged: 1 },
  });
  expect(provider.requests[0].tools.map(({ name }) => name)).toEqual(["list_files"]);
  expect(await user.all(`/${agent.id}`)).toEqual([(await user.get(`/${agent.id}/${run.id}`)).body]);
});

it("replaces the whole definition with PUT, and keeps every version", async () => {
  const { user, agent, path, put } = await withAgent({
    description: "First",
    tools: ["read_file"],
  });
  expect((await put({ name: "Mine" })).body.error.param).toBe("version");
  expect((await put({ version: 1, name: "Two" })).body).toMatchObject({
    version: 2,
    description: null,
    system: null,
    tools: [],
  });
  expect(await put({ version: 1, name: "Late" })).toMatchObject({
    status: 409,
    body: { error: { message: expect.stringMatching(/version 1.*version is 2/) } },
  });

  await put({ ...agent, version: 2 });
  const sentBack = await put({ ...(await user.get(path)).body, system: "Edited" });
  expect(sentBack.body).toMatchObject({
    version: 4,
    instructions: "Edited",
    created_at: agent.created_at,
  });
  expect((await user.all(`${path}/versions?limit=3`)).map(({ version }) => version)).toEqual([
    4, 3, 2, 1,
  ]);
  expect((await user.get(`${path}?version=1`)).body).toEqual(agent);
  expect((await user.request("PUT", "/v1/agents/intake", { version: 1, name: "x" })).status).toBe(
    403,
  );
});

it("lets exactly one of several PUTs win, and a pinned session still sends the old prompt", async () => {
  const { user, agent, path, put } = await withAgent();
  const pinned = await user.session({ agent: agent.id });
  const responses = await Promise.all(
    Array.from({ length: 10 }, (_, index) =>
      put({ version: 1, name: "Mine", system: `Edit ${index}` }),
    ),
  );
  expect(responses.map(({ status }) => status).sort()).toEqual([200, ...new Array(9).fill(409)]);
  const winner = responses.find(({ status }) => status === 200).body.system;

  expect(await pinned.say("Hi")).toMatchObject({ output: "One", agent_version: 1 });
  expect((await (await user.session({ agent: agent.id })).say("Hi")).output).toBe(winner);
  expect(
    (await (await user.session({ agent: { id: agent.id, version: 1 } })).say("Hi")).output,
  ).toBe("One");
  expect((await user.post("/v1/sessions", { agent: { id: agent.id, version: 3 } })).status).toBe(
    404,
  );

  expect((await user.delete(path)).status).toBe(204);
  expect([
    (await user.get(path)).status,
    (await user.post(`/${agent.id}`, { prompt: "x" })).status,
  ]).toEqual([404, 404]);
  expect((await pinned.say("Still there?")).output).toBe("One");
});

it("follows the deployed code for an agent in code, and records the version that ran", async () => {
  const { user, restart, ports } = await testStack({ script: bySystem });
  const session = await user.session();
  await restart({
    agents: [ports.config.agents[0].clone({ version: 2, instructions: "Deployed later" })],
  });
  expect(await session.say("Hi")).toMatchObject({ agent_version: 2, output: "Deployed later" });
});

it("is metered where its model has a price", async () => {
  const config = { models: { "anthropic:claude-sonnet-5-5": { input: 20_000, output: 50_000 } } };
  const { user, agent } = await withAgent({}, { config });
  expect(agent.price).toEqual({ metered: true, credits: 10 });
  expect((await user.run(`/${agent.id}`, { prompt: "Hi" })).credits.charged).toBe(3);
  expect((await user.run(`/${agent.id}`, { prompt: "With 7 credits left" })).credits.charged).toBe(
    3,
  );
});

it("pays for answers that do not fit its owner's schema, which an agent in code does not", async () => {
  const output_schema = { type: "object", properties: { a: { const: 1 } }, required: ["a"] };
  const { user, agent } = await withAgent(
    { output_schema },
    { script: () => ({ text: "A whole essay." }) },
  );
  for (const [name, charged] of [
    [agent.id, 1],
    ["intake", 0],
  ]) {
    expect(await user.run(`/${name}`, { prompt: "Write" })).toMatchObject({
      error: { type: "invalid_output" },
      credits: { charged },
    });
  }
});

it("replays a run although its agent has since been edited or deleted", async () => {
  const { user, agent, path, put } = await withAgent();
  const sends = [
    (prompt) => user.post(`/${agent.id}`, { prompt }, { "idempotency-key": "short" }),
    (input) => user.post("/v1/runs", { agent: agent.id, input }, { "idempotency-key": "long" }),
  ];
  const ids = (prompt) => Promise.all(sends.map(async (send) => (await send(prompt)).body.id));
  const first = await ids("Hi");
  await put({ version: 1, name: "Mine", input_schema: { type: "number" } });
  expect(await ids("Hi")).toEqual(first);
  await user.delete(path);
  expect([await ids("Hi"), await ids("Other")]).toEqual([first, [undefined, undefined]]);
});

describe("an environment", () => {
  const crm = tool({
    name: "crm",
    description: "Looks up",
    parameters: z.object({}),
    execute: () => "found",
  });
  const docs = mcpServer({ name: "docs", command: "never-started" });
  const config = {
    environments: {
      env_sales: {
        models: ["openai:gpt-6.1-terra"],
        tools: [crm],
        mcpServers: { docs },
        ownMcpServers: false,
      },
    },
  };

  it("decides what an agent may use, at each run too", async () => {
    const fields = {
      default_environment: "env_sales",
      model: "openai:gpt-6.1-terra",
      tools: ["crm"],
    };
    const { user, agent, restart } = await withAgent(fields, { config });
    const environments = await user.all("/v1/environments");
    expect(environments).toMatchObject([
      { id: "env_default", models: ["anthropic:claude-sonnet-5-5"] },
      { id: "env_sales", mcp_servers: ["docs"] },
    ]);
    expect(JSON.stringify(environments)).not.toContain("never-started");
    expect((await user.run(`/${agent.id}`, { prompt: "Hi" })).model).toBe("openai:gpt-6.1-terra");
    expect(
      (await user.post("/v1/sessions", { agent: agent.id, environment_id: "env_default" })).status,
    ).toBe(400);

    await restart({ environments: { env_sales: { models: ["openai:gpt-6.1-terra"] } } });
    expect((await user.post(`/${agent.id}`, { prompt: "Hi" })).body.error.param).toBe("tools");
  });

  // Each is refused when it is stored, so nothing is ever sent to these addresses.
  it.each([
    [{ name: "" }, "name"],
    [{ name: "x".repeat(257) }, "name"],
    [{ tools: ["crm"] }, "tools"],
    [{ model: "ollama:llama" }, "model"],
    [{ default_environment: "constructor" }, "default_environment"],
    [{ max_turns: 1000 }, "max_turns"],
    [{ web_search: true }, "web_search"],
    [{ system: "a", instructions: "b" }, "instructions"],
    [{ system: "x".repeat(300_000) }, "system"],
    [{ mcp_servers: ["docs"] }, "mcp_servers.0"],
    [
      { mcp_servers: [{ name: "a", url: "https://example.com", command: "true" }] },
      "mcp_servers.0.command",
    ],
    [{ mcp_servers: [{ name: "a", url: "http://example.com" }] }, "mcp_servers.0.url"],
    [{ mcp_servers: [{ name: "a", url: "https://127.0.0.1/mcp" }] }, "mcp_servers.0.url"],
    [
      {
        output_schema: {
          type: "object",
          properties: { a: { $ref: "https://example.com/a.json" } },
        },
      },
      "output_schema",
    ],
    [{ input_schema: { type: "string", pattern: "(" } }, "input_schema"],
  ])("refuses a definition that asks for more (%#)", async (fields, param) => {
    const { user } = await testStack({ config });
    expect(await user.post("/v1/agents", { name: "Mine", ...fields })).toMatchObject({
      status: 400,
      body: { error: { param } },
    });
  });

  it("never shows the token of a customer's server again, and erases it with the agent", async () => {
    const { user, path, storedText } = await withAgent({
      mcp_servers: [{ name: "a", url: "https://example.com/mcp", authorization_token: "TOKEN" }],
    });
    expect(
      JSON.stringify([await user.all(`${path}/versions`), await user.all("/v1/agents")]),
    ).not.toContain("TOKEN");
    await user.delete(path);
    expect(await storedText()).not.toContain("TOKEN");
  });
});

describe("a customer's JSON Schema", () => {
  it("checks input and output, and reads null in an optional field as absent", async () => {
    const tags = { type: "array", items: { $ref: "#/$defs/tag" }, uniqueItems: true };
    const properties = { tags, more: { type: "object", properties: { note: { type: "string" } } } };
    const schema = {
      type: "object",
      properties,
      required: ["tags"],
      $defs: { tag: { type: "string", maxLength: 3 } },
    };
    const replies = [{ tags: ["a", "a"] }, { tags: ["a"], more: { note: null } }];
    const script = () => ({ text: JSON.stringify(replies.shift()) });
    const { user, agent } = await withAgent(
      { input_schema: schema, output_schema: schema },
      { script, dialect: "openai" },
    );

    expect((await user.post(`/${agent.id}`, { tags: ["long"] })).body.error.param).toBe("tags.0");
    expect((await user.run(`/${agent.id}`, { tags: [] })).output).toEqual({
      tags: ["a"],
      more: {},
    });
  });

  it("has one time limit for all of a request's items", async () => {
    const run_types = [
      { name: "a", step_schema: {}, output_schema: { type: "string", pattern: "^(a+)+$" } },
    ];
    const { user, agent } = await withAgent({ run_types });
    const { id } = await user.session({ agent: agent.id });
    const items = new Array(1000).fill(`${"a".repeat(60)}!`);
    expect((await user.post("/v1/runs", { session_id: id, items })).body.error.message).toContain(
      "could not be checked",
    );
  });

  const doubling = Object.fromEntries(
    Array.from({ length: 60 }, (_, index) => {
      const next = index < 59 ? { $ref: `#/$defs/d${index + 1}` } : { type: "string" };
      return [`d${index}`, { allOf: [next, next] }];
    }),
  );
  it.each([
    ["a catastrophic pattern", { type: "string", pattern: "^(a+)+$" }, {}],
    ["references that double", { $ref: "#/$defs/d0" }, doubling],
    ["a reference to itself", { $ref: "#/$defs/loop" }, { loop: { $ref: "#/$defs/loop" } }],
  ])("cannot hang the API or the worker with %s", async (_, text, $defs) => {
    const schema = { type: "object", properties: { text }, required: ["text"], $defs };
    const value = { text: `${"a".repeat(60)}!` };
    const config = { environments: { env_default: { models: ["offline"] } } };
    const { user, agent } = await withAgent(
      { input_schema: schema },
      { config, script: () => ({ text: JSON.stringify(value) }) },
    );
    expect((await user.post(`/${agent.id}`, value)).body.error.message).toContain(
      "could not be checked",
    );

    for (const model of [null, "offline"]) {
      const { id } = (await user.post("/v1/agents", { name: "Out", model, output_schema: schema }))
        .body;
      const { status } = await user.run(`/${id}`, { prompt: "Go" });
      expect(model ? ["failed", "completed"] : ["failed"]).toContain(status);
    }
  });
});
