import { defineConfig } from "faregate";
import { anthropicSdk } from "./agents/anthropic-sdk.ts";
import { langgraph } from "./agents/langgraph.ts";
import { openaiAgents } from "./agents/openai-agents.ts";
import { openaiSdk } from "./agents/openai-sdk.ts";
import { vercelAi } from "./agents/vercel-ai.ts";

/** In credits per million tokens. */
const RATES = { input: 20, output: 100, cacheRead: 2, cacheWrite: 25 };

export default defineConfig({
  agents: [openaiSdk, anthropicSdk, vercelAi, openaiAgents, langgraph],
  models: { "anthropic:claude-sonnet-5-5": RATES, "openai:gpt-6.1-terra": RATES },
  plans: {},
});
