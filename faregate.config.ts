import { agents } from "@faregate/core/agents/index";
import { defineConfig } from "@faregate/core/config";

/** All that an operator tunes. `docs/configuration.md` lists every option and its default. */
export default defineConfig({
  agents,
  // An upgrade brings credits in proportion to the time that it paid for.
  billing: { upgrades: "prorated" },
  // What you charge for metered agents, in credits per million tokens and per search.
  models: {
    "anthropic:claude-sonnet-5-5": {
      input: 20,
      output: 100,
      cacheRead: 2,
      cacheWrite: 25,
      search: 0.05,
    },
    "openai:gpt-6.1-terra": { input: 20, output: 100, cacheRead: 2, cacheWrite: 25, search: 0.05 },
  },
  // What the providers charge you, in dollars. These are list prices of December 2026, and
  // `docs/pricing.md` gives their sources. Check them against your own.
  costs: {
    "anthropic:claude-sonnet-5-5": {
      input: 2,
      output: 10,
      cacheRead: 0.2,
      cacheWrite: 2.5,
      search: 0.01,
    },
    "openai:gpt-6.1-terra": {
      input: 1,
      output: 5,
      cacheRead: 0.05,
      cacheWrite: 1.25,
      search: 0.01,
    },
  },
  // The most that you pay them. `faregate doctor` prints the worst case.
  spending: { perCreditUsd: 0.65, unpaidPerDayUsd: 5, trialPerDayUsd: 10, stagePerDayUsd: 500 },
  plans: {
    starter: { name: "Starter", priceUsd: 99, credits: 100, agents: ["intake"] },
    professional: { name: "Professional", priceUsd: 349, credits: 500 },
    agency: { name: "Agency", priceUsd: 799, credits: "unlimited", fairUseUsdPerDay: 20 },
  },
  // What one account may store and hold open, before and after it has had credits.
  quotas: {
    unfunded: { storedBytes: 10_000_000, sessions: 20, agents: 5, listeners: 1 },
    funded: { storedBytes: 20_000_000_000, sessions: 1_000_000, agents: 1000, listeners: 200 },
  },
});
