import type { Citation, Model, ModelListener, ModelReply, ModelRequest, Part } from "./model.ts";
import { noUsage, type Usage } from "./usage.ts";

/** What the model says in one call. */
export interface ScriptedReply {
  text?: string;
  /** The answer of an agent that has an `output` or `answer` schema. It replaces `text`. */
  json?: unknown;
  /** The tools to call. Arguments that are a string are sent as they are, so they may be malformed. */
  calls?: { name: string; arguments?: unknown; id?: string }[];
  citations?: Citation[];
  /** `tool_calls` if there are calls, and otherwise `end`, unless set. */
  stop?: ModelReply["stop"];
  /** 100 input and 10 output tokens unless set. */
  usage?: Partial<Usage>;
}

/** Answers a request with text, a reply, or an error that the call then throws. */
export type Responder = (
  request: ModelRequest,
  listener: ModelListener,
) => string | ScriptedReply | Error | Promise<string | ScriptedReply | Error>;

/** One entry for each call, in order, or one function for all calls. */
export type Script = readonly (string | ScriptedReply | Error | Responder)[] | Responder;

export interface ScriptedModel extends Model {
  /** A copy of each request so far, oldest first. */
  readonly requests: readonly ModelRequest[];
}

/**
 * A model that plays a script, so that a test needs no key or network. A call past the end of the
 * script fails the run. `traits` replaces the model's `id` and what it says that it can do.
 *
 * @example
 * import { Runner } from "faregate";
 * import { scriptedModel } from "faregate/testing";
 *
 * const model = scriptedModel([
 *   { calls: [{ name: "find_order", arguments: { id: "A1" } }] },
 *   "It ships on Monday.",
 * ]);
 * const result = await Runner.run(support, "Where is order A1?", { model });
 * assert.equal(result.content, "It ships on Monday.");
 * assert.equal(model.requests.length, 2);
 */
export function scriptedModel(
  script: Script,
  traits: Partial<Omit<Model, "generate">> = {},
): ScriptedModel {
  const requests: ModelRequest[] = [];
  return {
    id: "test:scripted",
    searches: true,
    contextTokens: 200_000,
    signsPrefix: false,
    ...traits,
    requests,
    async generate(request: ModelRequest, listener: ModelListener): Promise<ModelReply> {
      const turn = requests.push(structuredClone(request)) - 1;
      const entry = typeof script === "function" ? script : script[turn];
      const given = typeof entry === "function" ? await entry(request, listener) : entry;
      if (given === undefined) throw new Error(`The script has no reply for call ${turn + 1}.`);
      if (given instanceof Error) throw given;
      return play(typeof given === "string" ? { text: given } : given, turn, listener);
    },
  };
}

function play(reply: ScriptedReply, turn: number, listener: ModelListener): ModelReply {
  const text = "json" in reply ? JSON.stringify(reply.json) : reply.text;
  if (text) listener.onText(text);
  const said: Part[] = text ? [{ type: "text", text, citations: reply.citations }] : [];
  const calls = (reply.calls ?? []).map(
    ({ id, name, arguments: args = {} }, index): Part => ({
      type: "tool_call",
      id: id ?? `call_${turn}_${index}`,
      name,
      arguments: typeof args === "string" ? args : JSON.stringify(args),
    }),
  );
  return {
    parts: [...said, ...calls],
    stop: reply.stop ?? (calls.length > 0 ? "tool_calls" : "end"),
    usage: { ...noUsage, inputTokens: 100, outputTokens: 10, ...reply.usage },
  };
}
