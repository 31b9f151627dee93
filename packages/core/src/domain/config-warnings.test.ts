import { expect, it } from "vitest";
import shipped from "../../../../faregate.config.ts";
import { Agent } from "../engine/agent.ts";
import { defineConfig } from "./config.ts";
import { configWarnings } from "./config-warnings.ts";

const unknownCosts = (fields, defaultModel) =>
  configWarnings(defineConfig({ agents: [], ...fields }), defaultModel).flatMap(
    (warning) => /^The cost of (\S+) is unknown/.exec(warning)?.[1] ?? [],
  );

it("names each model that a run can reach and whose cost is unknown", () => {
  const inner = new Agent({ name: "inner", model: "a:inner", fallbackModel: "a:known" });
  const fields = {
    agents: [new Agent({ name: "outer", handoffs: [inner] })],
    fallbackModel: "a:fallback",
    environments: { env_dear: { models: ["a:dear", "a:inner"] } },
    costs: { "a:known": { input: 1, output: 2 } },
  };
  expect(unknownCosts(fields, "a:default")).toEqual([
    "a:default",
    "a:fallback",
    "a:inner",
    "a:dear",
  ]);
});

it("does not ask what the offline stand-in costs", () => {
  expect(unknownCosts({}, "offline")).toEqual([]);
});

const SONNET = "anthropic:claude-sonnet-5-5";
const warningsWith = (fields) => configWarnings(defineConfig({ ...shipped, ...fields }), SONNET);

it.each([SONNET, "openai:gpt-6.1-terra", "offline"])(
  "finds no risk in the repository's config on %s",
  (model) => {
    expect(configWarnings(shipped, model)).toEqual([]);
  },
);

it("tells a config written for the release each limit that it lacks", () => {
  const { agents, models } = shipped;
  expect(configWarnings(defineConfig({ agents, models }), SONNET)).toEqual(
    [
      /cost of anthropic:claude-sonnet-5-5 is unknown/,
      /several dollars. Set spending.perCreditUsd/,
      /without limit at your cost. Set spending.unpaidPerDayUsd/,
      /"agency" .* Set its fairUseUsdPerDay/,
      /Set spending.trialPerDayUsd/,
      /Set spending.stagePerDayUsd/,
      /fill the table. Set storedBytes, sessions, agents in quotas.unfunded/,
      /every Lambda instance .* Set quotas.unfunded.listeners/,
      /billing.upgrades/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

it("warns of a stored agent's model that has no price, unless stored agents are off", () => {
  const environments = { env_default: { models: ["a:dear"] } };
  expect(warningsWith({ environments })).toEqual([
    expect.stringMatching(/a:dear is unknown, so ceilings assume \$10 and \$50/),
    expect.stringMatching(/a:dear, which has no price.* stopped at \$0.65/),
  ]);
  expect(warningsWith({ environments, storedAgents: false })).toEqual([]);
});

it.each([
  [
    { agents: [new Agent({ name: "dear", maxCostUsd: 2 })] },
    /"dear" .* earns \$0.70, and can cost you \$2\./,
  ],
  [
    { models: { [SONNET]: { input: 20, output: 10 } } },
    /"stored" .* earns \$7, and can cost you \$10\./,
  ],
  [{ models: { [SONNET]: { input: 0, output: 100 } } }, /"stored" .* can cost you any amount/],
  [
    { packs: { cheap: { credits: 100, priceUsd: 50 } } },
    /"cheap" earns \$50, and can cost you \$65/,
  ],
  [
    { plans: { all: { name: "All", priceUsd: 99, credits: "unlimited" } } },
    /"all" earns \$99, and can cost you \$155/,
  ],
])("warns of sale %# at a loss", (fields, pattern) => {
  expect(warningsWith(fields)).toContainEqual(expect.stringMatching(pattern));
});
