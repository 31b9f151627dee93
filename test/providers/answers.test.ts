import { Agent } from "@faregate/core/engine/agent";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import {
  answered,
  ask,
  faultOf,
  question,
  textOf,
} from "../../packages/core/test/support/model-calls.ts";
import { chat, delta, message, responses, upstream } from "./upstream.ts";

const verdict = new Agent({ name: "verdict", output: z.object({ ripe: z.boolean() }) });

async function heard(model) {
  const deltas = [];
  const reply = await ask(model, {}, { onText: (text) => deltas.push(text) });
  const reasoning = reply.parts.filter(({ type }) => type === "reasoning").map(({ text }) => text);
  return { streamed: deltas.join(""), text: textOf(reply), reasoning };
}

describe("reasoning in the text", () => {
  it.each([
    ["m", "<think>\nIs a < b?\n</think>\n\nYes <b>.", "Yes <b>.", ["Is a < b?"]],
    ["m", "\n<think></think>\nYes.", "Yes.", []],
    ["m", "<think>A</think> <thinking>B</thinking>Yes.", "Yes.", ["A\n\nB"]],
    ["m", "[THINK]A[/THINK][1] says yes.", "[1] says yes.", ["A"]],
    ["m", "<think>It was cut o", "", ["It was cut o"]],
    ["deepseek-r1", "The template opened it.</think>Yes.", "Yes.", ["The template opened it."]],
    ["deepseek-r1", "Yes.", "Yes.", []],
    ["m", "Write <think>\nthis\n</think>\nfirst.", "Write <think>\nthis\n</think>\nfirst.", []],
    ["claude-x", "End with:\n</think>\nThat is all.", "End with:\n</think>\nThat is all.", []],
    ["m", " <th", " <th", []],
  ])("%s writes %j, in any chunks", async (name, written, text, reasoning) => {
    let pieces = [];
    const model = await (await upstream(() => chat(...pieces))).model(`compatible:${name}`);
    const cuts = fc.subarray([...Array(written.length).keys()]);
    await fc.assert(
      fc.asyncProperty(cuts, async (at) => {
        pieces = [0, ...at].map((start, index) => written.slice(start, at[index]));
        expect(await heard(model)).toEqual({ streamed: text, text, reasoning });
      }),
      { seed: 1, numRuns: 8, examples: [[[]], [[...Array(written.length).keys()]]] },
    );
  });

  it("is taken out of the answer when only its closing tag shows it", async () => {
    const server = await upstream(() => chat("Let me see.\n", "</think>\n\nYes."));
    expect(await heard(server.model("compatible:m"))).toMatchObject({ text: "Yes." });
  });

  it("is taken out on Responses too", async () => {
    const server = await upstream(() => responses(message("<think>Hm</think>Yes.")));
    expect(await heard(server.model("openai:local"))).toEqual({
      streamed: "Yes.",
      text: "Yes.",
      reasoning: ["Hm"],
    });
  });
});

describe("Responses", () => {
  const call = { type: "function_call", id: "fc", call_id: "c", name: "f", arguments: "{}" };

  it.each([
    [
      "commentary",
      [message("I will look.", "commentary"), message("Yes.", "final_answer")],
      "Yes.",
    ],
    ["late commentary", [message("Yes.", "final_answer"), message("Done.", "commentary")], "Yes."],
    ["commentary alone", [message("I will look.", "commentary")], ""],
    ["commentary before a call", [message("I will look.", "commentary"), call], "I will look."],
    ["one message twice", [message("Yes."), message("Yes.")], "Yes."],
    ["two messages that start alike", [message("No. "), message("No. Never.")], "No. No. Never."],
  ])("gives the right text for %s", async (_, output, text) => {
    const server = await upstream(() => responses(...output));
    expect(await heard(server.model("openai:gpt-6-luna"))).toMatchObject({ streamed: text, text });
  });

  it("gets its commentary back, with its phase", async () => {
    const output = [message("I will look.", "commentary"), message("Yes.", "final_answer")];
    const server = await upstream(() => responses(...output));
    const model = server.model("openai:gpt-6-luna");
    await ask(model, { messages: [question, ...answered(await ask(model)), question] });
    expect(server.bodies[1].input.slice(1, 3)).toEqual([
      { role: "assistant", phase: "commentary", content: "I will look." },
      { role: "assistant", phase: "final_answer", content: "Yes." },
    ]);
  });
});

describe("a stream with no finish reason", () => {
  const text = delta({ content: "Yes" });
  const usage = { choices: [], usage: { prompt_tokens: 5, completion_tokens: 7 } };

  it.each([[[text, usage]], [[text, "[DONE]"]], [[text]]])("is merely cut: %j", async (events) => {
    const server = await upstream(() => events);
    expect((await faultOf(ask(server.model("compatible:m")))).fault).toBe("transient");
  });

  it("was cut off if it used its whole output limit", async () => {
    const server = await upstream(() => [text, usage, "[DONE]"]);
    const reply = await ask(server.model("compatible:m"), { params: { maxTokens: 7 } });
    expect(reply.stop).toBe("max_tokens");
  });
});

describe("a customer gets the answer alone, from one call", () => {
  const json = '{"ripe":true}';
  const counted = { choices: [], usage: { prompt_tokens: 5, completion_tokens: 7 } };

  it.each([
    [
      "compatible:m",
      [
        chat("<thi", 'nk>Maybe {"ripe":false}</th', `ink>${json}`),
        chat(`Sure, here it is [1]: ${json} Anything else?`),
        chat(`${json}\n\nI judged it by its colour.`),
        chat(`${json}${json}`),
        [delta({ content: json }), counted, "[DONE]"],
      ],
    ],
    [
      "openai:gpt-6-luna",
      [
        responses(message('It may be {"ripe":false}', "commentary"), message(json, "final_answer")),
        responses(message(json), message(json)),
      ],
    ],
  ])("on %s", async (id, streams) => {
    const server = await upstream(() => streams[server.bodies.length - 1]);
    const { user } = await server.stack(id, { agents: [verdict] });
    for (const [index] of streams.entries()) {
      const run = await user.run("/verdict", { prompt: "Is it ripe?" });
      expect([run.output, server.bodies.length]).toEqual([{ ripe: true }, index + 1]);
    }
  });
});
