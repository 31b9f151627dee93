import { agents } from "@faregate/core/agents/index";
import { defineConfig } from "@faregate/core/config";

/** All that an operator tunes. `docs/configuration.md` lists every option and its default. */
export default defineConfig({
  agents,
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
});
