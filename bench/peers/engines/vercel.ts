import { createOpenAICompatible } from "@ai-sdk/openai-compatible";
import { isStepCount, streamText, tool } from "ai";
import * as z from "zod";
import { serve } from "../../engines/serve.ts";
import { PROVIDER_URL } from "../../provider/url.ts";
import { findOrder, INSTRUCTIONS, MAX_TURNS, MODEL, TOOL } from "../../workload.ts";

const provider = createOpenAICompatible({
  name: "bench",
  baseURL: PROVIDER_URL,
  includeUsage: true,
});
const model = provider(MODEL);
const tools = {
  [TOOL.name]: tool({
    description: TOOL.description,
    inputSchema: z.object({ id: z.string() }),
    execute: findOrder,
  }),
};

serve(async (prompt) => {
  const stopWhen = isStepCount(MAX_TURNS);
  const { textStream } = streamText({ model, instructions: INSTRUCTIONS, prompt, tools, stopWhen });
  let text = "";
  for await (const piece of textStream) text += piece;
  return text;
});
