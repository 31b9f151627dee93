// The least that does the job on the `openai` SDK: no validation, no events and no record.
import OpenAI from "openai";
import { PROVIDER_URL } from "../provider/url.ts";
import { findOrder, INSTRUCTIONS, MODEL, TOOL } from "../workload.ts";
import { serve } from "./serve.ts";

const client = new OpenAI({ baseURL: PROVIDER_URL, apiKey: "none" });
const parameters = { type: "object", properties: { id: { type: "string" } }, required: ["id"] };

serve(async (prompt) => {
  const messages: OpenAI.ChatCompletionMessageParam[] = [
    { role: "system", content: INSTRUCTIONS },
    { role: "user", content: prompt },
  ];
  for (;;) {
    const stream = await client.chat.completions.create({
      model: MODEL,
      messages,
      tools: [{ type: "function", function: { ...TOOL, parameters } }],
      stream: true,
      stream_options: { include_usage: true },
    });
    let text = "";
    const calls: OpenAI.ChatCompletionMessageFunctionToolCall[] = [];
    for await (const { choices } of stream) {
      text += choices[0]?.delta.content ?? "";
      for (const { index, id = "", function: piece } of choices[0]?.delta.tool_calls ?? []) {
        const name = piece?.name ?? "";
        calls[index] ??= { id, type: "function", function: { name, arguments: "" } };
        calls[index].function.arguments += piece?.arguments ?? "";
      }
    }
    if (calls.length === 0) return text;
    messages.push({ role: "assistant", tool_calls: calls });
    for (const call of calls) {
      const content = JSON.stringify(findOrder(JSON.parse(call.function.arguments)));
      messages.push({ role: "tool", tool_call_id: call.id, content });
    }
  }
});
