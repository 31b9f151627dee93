import { serve } from "../../engines/serve.ts";
import { MAX_TURNS } from "../../workload.ts";
import { agent } from "../agents/mastra.ts";

serve(async (prompt) => {
  const { textStream } = await agent.stream(prompt, { maxSteps: MAX_TURNS });
  let text = "";
  for await (const piece of textStream) text += piece;
  return text;
});
