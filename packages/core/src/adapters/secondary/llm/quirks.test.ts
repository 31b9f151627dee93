import { describe, expect, test } from "vitest";
import {
  answered,
  ask,
  callsOf,
  faultOf,
  question,
  sse,
  stubbed,
  textOf,
} from "../../../../test/support/model-calls.ts";

const play = (id: string, ...events: (object | string)[]) =>
  ask(stubbed(id, () => sse(...events)).model);

describe("Chat Completions", () => {
  const delta = (delta: object, finish_reason?: string) => ({
    choices: [{ delta, finish_reason }],
  });
  const call = (fields: object, name: string | null, text: unknown) =>
    delta({ tool_calls: [{ ...fields, function: { name, arguments: text } }] });
  const chat = (...events: object[]) =>
    play("compatible:m", ...events, delta({}, "stop"), "[DONE]");
  const [one, two] = ['{"n":1}', '{"n":2}'];

  test.each([
    ["no index", [call({ id: "a" }, "f", one), call({ id: "b" }, "f", two)]],
    ["no index or id", [call({ id: "" }, "f", one), call({ id: "" }, "f", two)]],
    ["one index", [call({ id: "a", index: 0 }, "f", one), call({ id: "b", index: 0 }, "f", two)]],
    ["object arguments", [call({ index: 0 }, "f", { n: 1 }), call({ index: 1 }, "f", { n: 2 })]],
    [
      "interleaved pieces, and null or repeated names",
      [
        call({ index: 0, id: "a" }, "f", '{"n"'),
        call({ index: 1, id: "b" }, "f", '{"n"'),
        call({ index: 0, id: null }, null, ":1}"),
        call({ index: 1, id: "b" }, "f", ":2}"),
      ],
    ],
  ])("tells two calls apart with %s", async (_, events) => {
    const reply = await chat(...events);
    expect(reply.stop).toBe("tool_calls");
    expect(callsOf(reply).map((c) => c.name + c.arguments)).toEqual([`f${one}`, `f${two}`]);
  });

  test("reads content that is a list, after a chunk with no choices", async () => {
    const thinking = { type: "thinking", thinking: [{ type: "text", text: "Hmm" }] };
    const content = [thinking, { type: "text", text: "Hi" }];
    expect((await chat({ choices: [] }, delta({ content }))).parts).toEqual([
      { type: "reasoning", text: "Hmm" },
      { type: "text", text: "Hi" },
    ]);
  });

  test.each([
    [{ x_groq: { usage: { prompt_tokens: 10, completion_tokens: 7 } } }, 7],
    [{ usage: { prompt_tokens: 10, completion_tokens: 2, total_tokens: 50 } }, 40],
    [{ usage: { prompt_tokens: 0, completion_tokens: 0 } }, undefined],
  ])("reads the usage in %j", async (chunk, output) => {
    expect((await chat(chunk)).usage?.outputTokens).toBe(output);
  });

  test("an error after the finish reason still fails, and keeps its usage", async () => {
    const last = { error: { code: 502, message: "Upstream died" }, usage: { prompt_tokens: 9 } };
    const error = await faultOf(play("compatible:m", delta({ content: "Hi" }, "stop"), last));
    expect(error).toMatchObject({ fault: "transient", usage: { inputTokens: 9 } });
  });

  test.each([
    ["[DONE] with no finish reason", ["[DONE]"]],
    ["a finish reason of error", [delta({}, "error")]],
    ["a broken event", ['{"choices":[{"del', delta({}, "stop")]],
    ["Groq's invalid tool call", [{ error: { code: "tool_use_failed", status_code: 400 } }]],
  ])("%s is no answer, and may be retried", async (_, events) => {
    const error = await faultOf(play("compatible:m", delta({ content: "Hi" }), ...events));
    expect(error.fault).toBe("transient");
  });

  test("a content filter is a refusal", async () => {
    expect((await play("compatible:m", delta({}, "content_filter"))).stop).toBe("refusal");
  });

  test("OpenRouter's signed reasoning is stored once, and goes back whole", async () => {
    const detail = { type: "reasoning.text", index: 0 };
    const piece = (text: string) =>
      delta({ reasoning: text, reasoning_details: [{ ...detail, text }] });
    const signed = delta(
      { reasoning_details: [{ ...detail, signature: "sig" }], content: "Hi" },
      "stop",
    );
    const { model, sent } = stubbed("compatible:m", () =>
      sse(piece("Let me "), piece("see"), signed),
    );
    const reply = await ask(model);
    expect(JSON.stringify(reply).match(/Let me see/g)).toHaveLength(1);
    await ask(model, {
      messages: [question, ...answered(reply), question],
      params: { maxTokens: 9 },
    });
    expect(sent[1]?.body.messages).toContainEqual({
      role: "assistant",
      content: "Hi",
      reasoning_details: [{ ...detail, text: "Let me see", signature: "sig" }],
    });
    expect(sent[1]?.body.max_tokens).toBeGreaterThan(9);
  });
});

describe("Responses", () => {
  const message = { type: "message", id: "m", content: [{ type: "output_text", text: "Hi" }] };
  const call = { type: "function_call", call_id: "c", name: "f", arguments: "{}" };
  const done = (item: object) => ({ type: "response.output_item.done", output_index: 0, item });
  const end = (output: object[]) => ({ type: "response.completed", response: { output } });

  test.each([
    ["finished items alone, at one index", [done(message), done(call), end([])]],
    ["the final response alone", [end([message, call])]],
    ["both", [done(message), done(call), end([message, call])]],
  ])("reads a reply from %s", async (_, events) => {
    let streamed = "";
    const onText = (text: string) => {
      streamed += text;
    };
    const reply = await ask(stubbed("openai:m", () => sse(...events)).model, {}, { onText });
    expect([streamed, textOf(reply), callsOf(reply).length]).toEqual(["Hi", "Hi", 1]);
  });

  test("only searches are counted as searches", async () => {
    const step = (type: string) => ({ type: "web_search_call", action: { type } });
    const response = { output: [step("search"), step("open_page")], usage: { input_tokens: 5 } };
    expect((await play("openai:m", { ...end([]), response })).usage?.searches).toBe(1);
  });

  test.each([
    [{ type: "error", error: { code: "insufficient_quota" } }, "unavailable"],
    [{ type: "error", code: "rate_limit_exceeded", message: "Slow down" }, "transient"],
    [
      { type: "response.failed", response: { error: { code: "context_length_exceeded" } } },
      "overflow",
    ],
    [{ type: "response.failed", response: { error: { code: "invalid_prompt" } } }, "rejected"],
    [{ type: "response.failed", response: { error: null } }, "transient"],
  ])("%j is %s", async (event, fault) => {
    expect((await faultOf(play("openai:m", event))).fault).toBe(fault);
  });
});

describe("Anthropic", () => {
  const start = {
    type: "message_start",
    message: { usage: { input_tokens: 30, output_tokens: 1 } },
  };
  const block = (index: number, content_block: object) => ({
    type: "content_block_start",
    index,
    content_block,
  });
  const end = (stop_reason: string) => [
    {
      type: "message_delta",
      delta: { stop_reason },
      usage: { input_tokens: null, output_tokens: 8 },
    },
    { type: "message_stop" },
  ];

  test("an overload in mid-stream is transient, and keeps the usage so far", async () => {
    const failure = { type: "error", error: { type: "overloaded_error", message: "Overloaded" } };
    const error = await faultOf(play("anthropic:m", start, failure));
    expect(error).toMatchObject({ fault: "transient", usage: { inputTokens: 30 } });
  });

  test("a full context window ends a reply as the output limit does", async () => {
    const reply = await play("anthropic:m", start, ...end("model_context_window_exceeded"));
    expect(reply).toMatchObject({
      stop: "max_tokens",
      usage: { inputTokens: 30, outputTokens: 8 },
    });
  });

  test("redacted thinking and citations go back, but no blank text or unfinished search", async () => {
    const citation = {
      type: "web_search_result_location",
      url: "https://example.com",
      title: null,
      cited_text: "Wet",
      encrypted_index: "e",
    };
    const kept = [
      { type: "redacted_thinking", data: "sealed" },
      { type: "text", text: "Rain", citations: [citation] },
    ];
    const lost = [
      { type: "text", text: "\n\n" },
      { type: "server_tool_use", id: "s", name: "web_search", input: {} },
    ];
    const blocks = [...kept, ...lost].map((content, index) => block(index, content));
    const { model, sent } = stubbed("anthropic:m", () =>
      sse(start, ...blocks, ...end("max_tokens")),
    );
    await ask(model, { messages: [question, ...answered(await ask(model)), question] });
    expect(sent[1]?.body.messages).toContainEqual({ role: "assistant", content: kept });
  });
});
