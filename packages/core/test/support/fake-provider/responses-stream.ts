import { sign } from "./rules.ts";
import type { Turn } from "./turn.ts";
import type { FakeRequest, Json } from "./types.ts";

export async function* streamResponses(request: FakeRequest, turn: Turn): AsyncGenerator<Json> {
  const output: Json[] = [];
  const event = (name: string, fields: Json) => ({
    type: `response.${name}`,
    output_index: output.length,
    ...fields,
  });
  const added = (item: Json) => event("output_item.added", { item });
  const done = (item: Json) => {
    const finished = event("output_item.done", { item });
    output.push(item);
    return finished;
  };
  const nextId = (kind: string) => {
    const previous = output.at(-1);
    const partner = previous?.type === "reasoning" ? `_${previous.id}` : "";
    return `${kind}_${turn.serial}_${output.length}${partner}`;
  };
  const { thinking, usage, citations } = turn;

  const head = {
    id: `resp_${turn.serial}`,
    object: "response",
    created_at: 1,
    model: request.model,
  };
  yield { type: "response.created", response: { ...head, output: [] } };
  if (thinking !== undefined) {
    const item = { type: "reasoning", id: `rs_${turn.serial}` };
    const summary = thinking ? [{ type: "summary_text", text: thinking }] : [];
    yield added({ ...item, summary: [], encrypted_content: "partial" });
    yield done({ ...item, summary, encrypted_content: sign(request.model, item.id) });
  }
  if (citations) {
    const item = { type: "web_search_call", id: nextId("ws") };
    yield added({ ...item, status: "in_progress" });
    yield done({ ...item, status: "completed", action: { type: "search", query: "the question" } });
  }
  const refused = turn.stop === "refusal";
  if (turn.hasText || refused) {
    const phase = turn.calls.length > 0 ? "commentary" : "final_answer";
    const item = { type: "message", id: nextId("msg"), role: "assistant", phase };
    yield added({ ...item, content: [] });
    let text = "";
    for await (const delta of turn.chunks) {
      text += delta;
      yield event(refused ? "refusal.delta" : "output_text.delta", {
        item_id: item.id,
        content_index: 0,
        delta,
      });
    }
    if (turn.unfinished) return;
    const annotations = (citations ?? []).map((page) => ({ type: "url_citation", ...page }));
    const content = refused
      ? { type: "refusal", refusal: text || "I can't help with that." }
      : { type: "output_text", text, annotations };
    yield done({ ...item, status: "completed", content: [content] });
  }
  if (turn.unfinished) return;
  for (const { id, name, pieces } of turn.calls) {
    const item = { type: "function_call", id: nextId("fc"), call_id: id, name };
    yield added({ ...item, arguments: "" });
    for (const delta of pieces)
      yield event("function_call_arguments.delta", { item_id: item.id, delta });
    yield done({ ...item, arguments: pieces.join(""), status: "completed" });
  }
  const status = turn.stop === "max_tokens" ? "incomplete" : "completed";
  yield {
    type: `response.${status}`,
    response: {
      ...head,
      status,
      output,
      incomplete_details: status === "incomplete" ? { reason: "max_output_tokens" } : null,
      usage: usage && {
        input_tokens: usage.input,
        input_tokens_details: { cached_tokens: usage.cached },
        output_tokens: usage.output,
      },
    },
  };
}
