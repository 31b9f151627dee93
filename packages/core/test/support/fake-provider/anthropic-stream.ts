import { signThinking } from "./anthropic-request.ts";
import type { Turn } from "./turn.ts";
import type { FakeRequest, Json } from "./types.ts";

const stopReasons = { max_tokens: "max_tokens", refusal: "refusal", paused: "pause_turn" };

export async function* streamAnthropic(request: FakeRequest, turn: Turn): AsyncGenerator<Json> {
  let index = -1;
  const start = (content_block: Json) => ({
    type: "content_block_start",
    index: ++index,
    content_block,
  });
  const delta = (delta: Json) => ({ type: "content_block_delta", index, delta });
  const stop = () => ({ type: "content_block_stop", index });
  const { usage, thinking, citations = [] } = turn;
  const searched = turn.citations !== undefined || turn.stop === "paused";

  yield {
    type: "message_start",
    message: {
      id: `msg_${turn.serial}`,
      role: "assistant",
      content: [],
      usage: usage && {
        input_tokens: usage.input - usage.cached,
        cache_read_input_tokens: usage.cached,
        output_tokens: 1,
      },
    },
  };
  yield { type: "ping" };
  if (thinking !== undefined) {
    yield start({ type: "thinking", thinking: "", signature: "" });
    yield delta({ type: "thinking_delta", thinking });
    yield delta({ type: "signature_delta", signature: signThinking(request.body, thinking) });
    yield stop();
  }
  if (searched) {
    const id = `srvtoolu_${turn.serial}`;
    yield start({ type: "server_tool_use", id, name: "web_search", input: {} });
    yield delta({ type: "input_json_delta", partial_json: '{"query":"the question"}' });
    yield stop();
    const content = citations.map((page) => ({
      type: "web_search_result",
      ...page,
      encrypted_content: "sealed",
    }));
    yield start({ type: "web_search_tool_result", tool_use_id: id, content });
    yield stop();
  }
  let explanation = "";
  if (turn.stop === "refusal") {
    for await (const text of turn.chunks) explanation += text;
  } else if (turn.hasText) {
    yield start({ type: "text", text: "" });
    for (const page of citations) {
      const location = { type: "web_search_result_location", encrypted_index: "sealed" };
      yield delta({ type: "citations_delta", citation: { ...location, ...page, cited_text: "" } });
    }
    for await (const text of turn.chunks) yield delta({ type: "text_delta", text });
    if (!turn.unfinished) yield stop();
  }
  if (turn.unfinished) return;
  for (const { id, name, pieces } of turn.calls) {
    yield start({ type: "tool_use", id, name, input: {} });
    for (const partial_json of pieces) yield delta({ type: "input_json_delta", partial_json });
    yield stop();
  }
  const natural = turn.calls.length > 0 ? "tool_use" : "end_turn";
  yield {
    type: "message_delta",
    delta: {
      stop_reason: turn.stop ? stopReasons[turn.stop] : natural,
      stop_details: explanation ? { type: "refusal", explanation } : null,
    },
    usage: usage && {
      output_tokens: usage.output,
      server_tool_use: { web_search_requests: Number(searched) },
    },
  };
  yield { type: "message_stop" };
}
