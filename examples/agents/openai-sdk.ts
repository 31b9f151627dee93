import { Agent } from "faregate";
import OpenAI from "openai";
import * as z from "zod";
import { FIND_ORDER, findOrder, INSTRUCTIONS, PRICE } from "./orders.ts";

const { name, description, parameters } = FIND_ORDER;

export const openaiSdk = new Agent({
  name: "openai-sdk",
  description: "Answers questions about orders, on the plain openai SDK.",
  model: "openai:gpt-6.1-terra",
  price: PRICE,
  async steps({ prompt }, flow): Promise<string> {
    const openai = new OpenAI({ fetch: flow.fetch });
    const input: OpenAI.Responses.ResponseInput = [{ role: "user", content: prompt }];
    for (let turn = 0; turn < 10; turn++) {
      const stream = await openai.responses.create({
        model: "gpt-6.1-terra",
        instructions: INSTRUCTIONS,
        tools: [
          {
            type: "function",
            name,
            description,
            parameters: z.toJSONSchema(parameters),
            strict: false,
          },
        ],
        input,
        store: false,
        stream: true,
      });
      let text = "";
      const calls: OpenAI.Responses.ResponseFunctionToolCall[] = [];
      for await (const event of stream) {
        if (event.type === "response.output_text.delta") {
          text += event.delta;
          flow.write(event.delta);
        } else if (event.type === "response.output_item.done") {
          input.push(event.item as OpenAI.Responses.ResponseInputItem);
          if (event.item.type === "function_call") calls.push(event.item);
        }
      }
      if (calls.length === 0) return text;
      for (const { call_id, arguments: json } of calls) {
        const output = await flow.step(call_id, () =>
          findOrder(parameters.parse(JSON.parse(json))),
        );
        input.push({ type: "function_call_output", call_id, output });
      }
    }
    throw new Error("The model did not answer within ten turns.");
  },
});
