import { expect, it } from "vitest";
import { Agent } from "../engine/agent.ts";
import { defineConfig } from "./config.ts";

const inner = new Agent({ name: "inner", handoffs: () => [outer] });
const outer = new Agent({ name: "outer", handoffs: [inner] });
const team = (...agents) => ({ team: { name: "Team", priceUsd: 1, credits: 1, agents } });

it.for([
  [{ plans: team("outer", "typo") }, /no agent "typo"\s+→ at plans.team.agents/],
  [{ trial: { agents: ["nope"] } }, /no agent "nope"\s+→ at trial.agents/],
  [{ agents: [outer, outer] }, /"outer" is taken/],
  [{ agents: [new Agent({ name: "health" })] }, /"health" is taken/],
  [{ limit: {} }, /Unrecognized key: "limit"/],
])("refuses mistake %#, and says where it is", ([fields, message]) => {
  expect(() => defineConfig({ agents: [outer], ...fields })).toThrow(message);
});

it("lets a plan name stored agents, and one that only a handoff reaches", () => {
  const plans = team("outer", "inner", "stored");
  expect(defineConfig({ agents: [outer], plans }).plans).toEqual(plans);
});

it("takes its own result again, with the default plans and none of the built-in agents", () => {
  const config = defineConfig({ agents: [outer] });
  expect(defineConfig(config).plans).toEqual(config.plans);
});
