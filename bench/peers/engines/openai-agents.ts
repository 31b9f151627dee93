import { Agent, OpenAIProvider, Runner, setTracingDisabled, tool } from "@openai/agents";
import * as z from "zod";
import { serve } from "../../engines/serve.ts";
import { PROVIDER_URL } from "../../provider/url.ts";
import { findOrder, INSTRUCTIONS, MAX_TURNS, MODEL, TOOL } from "../../workload.ts";

setTracingDisabled(true);
const runner = new Runner({
  modelProvider: new OpenAIProvider({ baseURL: PROVIDER_URL, apiKey: "none", useResponses: false }),
  tracingDisabled: true,
});
const agent = new Agent({
  name: "orders",
  model: MODEL,
  instructions: INSTRUCTIONS,
  tools: [tool({ ...TOOL, parameters: z.object({ id: z.string() }), execute: findOrder })],
});

serve(async (prompt) => {
  const result = await runner.run(agent, prompt, { stream: true, maxTurns: MAX_TURNS });
  let text = "";
  for await (const piece of result.toTextStream()) text += piece;
  await result.completed;
  return text;
});
