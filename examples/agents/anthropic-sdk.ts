import Anthropic from "@anthropic-ai/sdk";
import { Agent } from "faregate";
import * as z from "zod";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "./orders.ts";

const { name, description, parameters } = FIND_ORDER;
const input_schema = z.toJSONSchema(parameters) as Anthropic.Tool.InputSchema;

export const anthropicSdk = new Agent({
  name: "anthropic-sdk",
  description: "Answers questions about orders, on the Anthropic SDK.",
  model: "anthropic:claude-sonnet-5-5",
  price: PRICE,
  async steps({ prompt }, flow): Promise<string> {
    const anthropic = new Anthropic({ fetch: flow.fetch });
    const messages: Anthropic.MessageParam[] = [{ role: "user", content: prompt }];
    for (let turn = 0; turn < 10; turn++) {
      const stream = anthropic.messages
        .stream({
          model: "claude-sonnet-5-5",
          max_tokens: 16_000,
          system: INSTRUCTIONS,
          tools: [{ name, description, input_schema }],
          messages,
        })
        .on("text", (text) => flow.write(text));
      const { content } = await stream.finalMessage();
      const calls = content.filter((block) => block.type === "tool_use");
      if (calls.length === 0) return stream.finalText();
      const results = calls.map(async ({ id, input }) => ({
        type: "tool_result" as const,
        tool_use_id: id,
        content: await flow.step(id, () => findOrder(parameters.parse(input))),
      }));
      messages.push(
        { role: "assistant", content },
        { role: "user", content: await Promise.all(results) },
      );
    }
    throw new Error("The model did not answer within ten turns.");
  },
});
