import { createOpenAI } from "@ai-sdk/openai";
import { stepCountIs, streamText, tool } from "ai";
import { Agent } from "faregate";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "./orders.ts";

export const vercelAi = new Agent({
  name: "vercel-ai",
  description: "Answers questions about orders, on the Vercel AI SDK.",
  model: "openai:gpt-6.1-terra",
  price: PRICE,
  async steps({ prompt }, flow): Promise<string> {
    const result = streamText({
      model: createOpenAI({ fetch: flow.fetch })("gpt-6.1-terra"),
      providerOptions: { openai: { store: false } },
      system: INSTRUCTIONS,
      prompt,
      tools: {
        [FIND_ORDER.name]: tool({
          description: FIND_ORDER.description,
          inputSchema: FIND_ORDER.parameters,
          execute: (args, { toolCallId }) => flow.step(toolCallId, () => findOrder(args)),
        }),
      },
      stopWhen: stepCountIs(10),
      // By default it prints an error, with the customer's text in it. It is thrown below instead.
      onError: () => {},
    });
    for await (const part of result.fullStream) {
      if (part.type === "text-delta") flow.write(part.text);
      if (part.type === "error") throw part.error;
    }
    return result.text;
  },
});
