import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rules } from "./rules.ts";
import {
  ADMIN_KEY,
  all,
  deployable,
  FUNCTIONS,
  grantsOf,
  one,
  removeBuilds,
  synthesize,
} from "./support/graph.ts";
import type { Graph, Job } from "./synth/types.ts";

const LEAST = { FAREGATE_ADMIN_KEY: ADMIN_KEY, OPENAI_API_KEY: "sk-openai" };
const PRODUCTION: Job = {
  stage: "production",
  secrets: {
    ...LEAST,
    ANTHROPIC_API_KEY: "sk-anthropic",
    STRIPE_SECRET_KEY: "sk_stripe",
    TICKETS_TOKEN: "tickets",
    UNRELATED: "unrelated",
  },
  options: {
    domain: "api.example.com",
    consoleDomain: "app.example.com",
    alarmEmail: "ops@example.com",
    workerSecrets: ["TICKETS_TOKEN"],
  },
};

const graphs = {} as Record<"dev" | "production" | "broken", Graph>;

beforeAll(async () => {
  const mistakes = rules.map(({ mistake }) => mistake);
  [graphs.dev, graphs.production, graphs.broken] = await Promise.all([
    deployable({ stage: "dev", secrets: LEAST, options: { console: false }, concurrencyQuota: 10 }),
    deployable(PRODUCTION),
    deployable({ ...PRODUCTION, edits: mistakes }),
  ]);
});
afterAll(removeBuilds);

describe.each(rules)("$says", ({ check }) => {
  test("in a development stage", () => check(graphs.dev));
  test("in production", () => check(graphs.production));
  test("and its mistake is caught", () => {
    expect(() => check(graphs.broken)).toThrow(expect.objectContaining({ name: "AssertionError" }));
  });
});

test("one provider's key and the admin key are enough", () => {
  const { dev } = graphs;
  expect(dev.outputs.api).toMatch(/^https:\/\/\w+\.execute-api\.[\w.-]+\/dev$/);
  for (const { links } of Object.values(dev.bundles)) expect(links.Model?.id).toMatch(/^openai:/);
  for (const kind of ["apigateway/domainName", "sns/topicSubscription", "s3/bucket"]) {
    expect(all(dev, kind)).toEqual([]);
  }
});

test("a stage with `console: false` has nothing on CloudFront", () => {
  const onCloudFront = ({ resources }: Graph) =>
    resources.filter(({ type }) => /cloudfront/i.test(type));
  expect(onCloudFront(graphs.dev)).toEqual([]);
  expect(onCloudFront(graphs.production)).not.toEqual([]);
});

test("the deploy warns of a small concurrency quota, and only then", () => {
  expect(graphs.dev.warnings.join()).toMatch(/may run 10 Lambda instances.*needs 55/);
  expect(graphs.production.warnings.join()).not.toMatch(/Lambda/);
});

test("a stage that is not production, or has a subscriber, is not warned about alarms", () => {
  for (const { warnings } of [graphs.dev, graphs.production])
    expect(warnings.join()).not.toMatch(/alarms/);
});

test("a wrong option is named before the stage has a resource", async () => {
  const options = { maxWorker: 3, stages: { dev: { domain: "https://api.example.com" } } };
  const graph = await synthesize({ stage: "dev", secrets: LEAST, options });
  expect(graph.error).toMatch(/"maxWorker".*domain/s);
  expect(graph.resources.filter(({ type }) => type.startsWith("aws:"))).toEqual([]);
});

test("a stage can have domains, an address for alarms, and secrets for MCP servers", () => {
  const { production } = graphs;
  expect(production.outputs).toMatchObject({
    api: "https://api.example.com",
    console: "https://app.example.com",
  });
  expect(one(production, "apigateway/domainName").domainName).toBe("api.example.com");
  expect(one(production, "apigateway/basePathMapping").stageName).toBe("production");
  expect(one(production, "sns/topicSubscription")).toMatchObject({
    topic: production.outputs.alarms,
    endpoint: "ops@example.com",
  });
  expect(production.bundles.Worker?.links.TICKETS_TOKEN?.value).toBe("tickets");
  expect(JSON.stringify(production.bundles)).not.toContain("unrelated");
});

test("a stage takes over a restored table, and can have a certificate and a sender", async () => {
  const domain = {
    name: "api.example.com",
    dns: false,
    cert: "arn:aws:acm:us-east-1:1:certificate/c",
  };
  const graph = await deployable({
    stage: "production",
    secrets: { ...LEAST, FAREGATE_MAIL_FROM: "hello@example.com" },
    options: { restoredTable: "restored", domain, console: false },
    concurrencyQuota: null,
  });
  expect(all(graph, "dynamodb/table")).toMatchObject([{ options: { import: "restored" } }]);
  for (const { links } of Object.values(graph.bundles)) expect(links.Table?.name).toBe("restored");
  expect(graph.outputs.api).toBe("https://api.example.com");
  expect(all(graph, "route53/record")).toEqual([]);
  for (const name of FUNCTIONS) {
    expect(graph.bundles[name]?.links.FAREGATE_MAIL_FROM?.value).toBe("hello@example.com");
    expect(grantsOf(graph, name)).toContain(
      "ses:SendEmail arn:aws:ses:us-east-1:123456789012:identity/*",
    );
  }
  expect(graph.warnings.join()).toMatch(/could not be read.*at least 250.*No one would hear/);
});

test.concurrent.for<[string, Record<string, string>, RegExp]>([
  ["no admin key", { OPENAI_API_KEY: "k" }, /sst secret set FAREGATE_ADMIN_KEY .* --stage dev/],
  ["a short admin key", { ...LEAST, FAREGATE_ADMIN_KEY: "admin".padEnd(40) }, /at least 32/],
  ["no model", { FAREGATE_ADMIN_KEY: ADMIN_KEY }, /has no model/],
  ["the offline model", { ...LEAST, FAREGATE_MODEL: "offline" }, /not a language model/],
  ["a model with no key", { ...LEAST, FAREGATE_MODEL: "groq:any" }, /set GROQ_API_KEY/],
  ["a model on a laptop", { ...LEAST, FAREGATE_MODEL: "ollama:any" }, /set OLLAMA_BASE_URL/],
])("a stage with %s is refused before it has a resource", async ([, secrets, says], { expect }) => {
  const graph = await synthesize({ stage: "dev", secrets });
  expect(graph.error).toMatch(says);
  expect(graph.error).not.toContain(ADMIN_KEY);
  expect(graph.resources.filter(({ type }) => type.startsWith("aws:"))).toEqual([]);
});
