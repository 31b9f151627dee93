import { sign } from "./rules.ts";
import type { Turn } from "./turn.ts";
import type { FakeRequest, Json } from "./types.ts";

export async function* streamChat(request: FakeRequest, turn: Turn): AsyncGenerator<Json | string> {
  const { model } = request;
  const gemini = model.startsWith("gemini");
  const chunk = (delta: Json, finish_reason: string | null = null) => ({
    id: `chatcmpl-${turn.serial}`,
    choices: [{ index: 0, delta, finish_reason }],
  });

  yield chunk({ role: "assistant", content: "" });
  if (turn.thinking !== undefined) {
    const field = model.startsWith("deepseek") ? "reasoning_content" : "reasoning";
    yield chunk({ [field]: turn.thinking });
  }
  const refused = turn.stop === "refusal";
  for await (const text of turn.chunks) yield chunk({ [refused ? "refusal" : "content"]: text });
  if (refused && !turn.hasText) yield chunk({ refusal: "I can't help with that." });
  if (turn.unfinished) return;

  for (const [index, { id, name, pieces }] of turn.calls.entries()) {
    if (gemini) {
      const signed = { extra_content: { google: { thought_signature: sign(model, name) } } };
      const whole = { id, type: "function", function: { name, arguments: pieces.join("") } };
      yield chunk({ tool_calls: [{ ...whole, ...(index === 0 && signed) }] });
      continue;
    }
    yield chunk({ tool_calls: [{ index, id, type: "function", function: { name } }] });
    for (const piece of pieces) {
      yield chunk({ tool_calls: [{ index, function: { arguments: piece } }] });
    }
  }
  const natural = turn.calls.length > 0 && !gemini ? "tool_calls" : "stop";
  yield chunk({}, turn.stop === "max_tokens" ? "length" : natural);
  if (turn.usage && request.body.stream_options) {
    const { input, output, cached } = turn.usage;
    yield {
      choices: [],
      usage: {
        prompt_tokens: input,
        completion_tokens: output,
        total_tokens: input + output,
        prompt_tokens_details: { cached_tokens: cached },
      },
    };
  }
  yield "[DONE]";
}
