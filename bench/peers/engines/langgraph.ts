import { serve } from "../../engines/serve.ts";
import { graph } from "../agents/langgraph.ts";

serve(async (prompt) => {
  const input = { messages: [{ role: "user", content: prompt }] };
  let text = "";
  for await (const [message] of await graph.stream(input, { streamMode: "messages" })) {
    if (message.type === "ai") text += message.text;
  }
  return text;
});
