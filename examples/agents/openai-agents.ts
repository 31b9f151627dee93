import * as agents from "@openai/agents";
import { Agent } from "faregate";
import OpenAI from "openai";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "./orders.ts";

const support = new agents.Agent({
  name: "Support",
  model: "gpt-6.1-terra",
  modelSettings: { store: false },
  instructions: INSTRUCTIONS,
  tools: [agents.tool({ ...FIND_ORDER, execute: findOrder })],
});

export const openaiAgents = new Agent({
  name: "openai-agents",
  description: "Answers questions about orders, on OpenAI Agents.",
  model: "openai:gpt-6.1-terra",
  price: PRICE,
  async steps({ prompt }, flow): Promise<string> {
    // A runner for each run: the SDK's default client is shared by every run in the process.
    const runner = new agents.Runner({
      modelProvider: new agents.OpenAIProvider({ openAIClient: new OpenAI({ fetch: flow.fetch }) }),
      tracingDisabled: true,
    });
    const result = await runner.run(support, prompt, { stream: true });
    for await (const text of result.toTextStream()) flow.write(text);
    await result.completed;
    return result.finalOutput ?? "";
  },
});
