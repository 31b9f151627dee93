import { Agent } from "@mastra/core/agent";
import { createTool } from "@mastra/core/tools";
import * as z from "zod";
import { PROVIDER_URL } from "../../provider/url.ts";
import { findOrder, INSTRUCTIONS, MODEL, TOOL } from "../../workload.ts";

export const agent = new Agent({
  id: "orders",
  name: "orders",
  instructions: INSTRUCTIONS,
  model: { providerId: "bench", modelId: MODEL, url: PROVIDER_URL, apiKey: "none" },
  tools: {
    [TOOL.name]: createTool({
      id: TOOL.name,
      description: TOOL.description,
      inputSchema: z.object({ id: z.string() }),
      execute: async (input) => findOrder(input),
    }),
  },
});
