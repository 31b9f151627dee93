import { createModels } from "../../src/adapters/secondary/llm/registry.ts";
import {
  type ProviderSettings,
  readModelSettings,
} from "../../src/adapters/secondary/llm/settings.ts";
import type {
  Message,
  Model,
  ModelReply,
  ModelRequest,
  ToolSpec,
} from "../../src/engine/model/model.ts";
import { ModelError } from "../../src/engine/model/model-error.ts";
import { type Dialect, type FakeProvider, fakeModels } from "./fake-provider.ts";

export const question: Message = { role: "user", text: "What is the weather in Oslo?" };

export const weather: ToolSpec = {
  name: "weather",
  description: "Gives the weather in a city.",
  parameters: { type: "object", properties: { city: { type: "string" } }, required: ["city"] },
};

export function modelOn(provider: FakeProvider, dialect: Dialect, name = fakeModels[dialect]) {
  return createModels(readModelSettings(provider.env(dialect)))(`${dialect}:${name}`);
}

export async function ask(
  model: Model | Promise<Model>,
  request: Partial<ModelRequest> = {},
  { signal = new AbortController().signal, onText = (_delta: string) => {} } = {},
): Promise<ModelReply> {
  const whole = { system: "Be brief.", messages: [question], tools: [], params: {}, ...request };
  return (await model).generate(whole, { signal, onText });
}

export async function faultOf(attempt: Promise<unknown>): Promise<ModelError> {
  const outcome = await attempt.catch((error: unknown) => error);
  if (outcome instanceof ModelError) return outcome;
  throw new Error(`Expected a ModelError, and got ${JSON.stringify(outcome)}`, { cause: outcome });
}

export function textOf(reply: ModelReply): string {
  return reply.parts.map((part) => (part.type === "text" ? part.text : "")).join("");
}

export function callsOf(reply: ModelReply) {
  return reply.parts.filter((part) => part.type === "tool_call");
}

/** The reply as it comes back from storage, and a result for each of its calls. */
export function answered(reply: ModelReply): Message[] {
  return [
    { role: "assistant", parts: JSON.parse(JSON.stringify(reply.parts)) },
    ...callsOf(reply).map(
      ({ id, name }): Message => ({ role: "tool", callId: id, name, text: "Rain", isError: false }),
    ),
  ];
}

export function sse(...events: (object | string)[]): Response {
  const lines = events.map((e) => `data: ${typeof e === "string" ? e : JSON.stringify(e)}\n\n`);
  return new Response(lines.join(""), { headers: { "content-type": "text/event-stream" } });
}

/** A model whose every request is answered by `respond`, with no socket opened. */
export function stubbed(
  id: string,
  respond: (body: Record<string, unknown>) => Response | Promise<Response>,
  settings: ProviderSettings = { apiKey: "stub-key", baseUrl: "http://stub.invalid/v1" },
) {
  const sent: { url: string; headers: Headers; body: Record<string, unknown> }[] = [];
  const fetch: typeof globalThis.fetch = async (url, init) => {
    const body = JSON.parse(String(init?.body ?? "{}"));
    sent.push({ url: String(url), headers: new Headers(init?.headers), body });
    return respond(body);
  };
  const [provider = ""] = id.split(":");
  return { model: createModels({ providers: { [provider]: { ...settings, fetch } } })(id), sent };
}
