import { noUsage } from "../../src/engine/model/usage.ts";

/**
 * A model on the port that plays a script: a list of replies, or a function of the request.
 * A reply is text, an Error to throw, a function, `{json}`, or
 * `{text?, calls?: [{name, arguments, id?}], citations?, stop?, usage?, hang?}`.
 */
export function scriptedModel(script, traits = {}) {
  const requests = [];
  return {
    id: "test:scripted",
    searches: true,
    contextTokens: 200_000,
    signsPrefix: false,
    ...traits,
    requests,
    async generate(request, listener) {
      const turn = requests.push(structuredClone(request)) - 1;
      const step = Array.isArray(script) ? script[turn] : script;
      const given = typeof step === "function" ? await step(request, listener) : step;
      if (given === undefined) throw new Error(`The script has no reply for call ${turn + 1}.`);
      if (given instanceof Error) throw given;
      const reply = typeof given === "string" ? { text: given } : given;
      const text = "json" in reply ? JSON.stringify(reply.json) : reply.text;
      if (text) listener.onText(text);
      if (reply.hang) await aborted(listener.signal);
      const calls = (reply.calls ?? []).map(({ id, name, arguments: args = {} }, index) => ({
        type: "tool_call",
        id: id ?? `call_${turn}_${index}`,
        name,
        arguments: typeof args === "string" ? args : JSON.stringify(args),
      }));
      const usage = { ...noUsage, inputTokens: 100, outputTokens: 10, ...reply.usage };
      return {
        parts: [...(text ? [{ type: "text", text, citations: reply.citations }] : []), ...calls],
        stop: reply.stop ?? (calls.length > 0 ? "tool_calls" : "end"),
        usage: reply.usage === null ? undefined : usage,
      };
    },
  };
}

/** Rejects when the signal aborts, and never resolves. */
export function aborted(signal) {
  return new Promise((_, reject) => {
    if (signal.aborted) reject(signal.reason);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}
