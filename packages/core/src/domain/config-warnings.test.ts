import { expect, it } from "vitest";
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
