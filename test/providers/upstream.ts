import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { testStack } from "../support/stack.ts";

/**
 * A provider on loopback that says exactly what the test wants, however wrong. `respond` gets a
 * request's body and returns a list of events, or `refusal(…)`, or writes the response itself.
 */
export async function upstream(respond) {
  const bodies = [];
  const { url } = await loopbackServer(async (request, response) => {
    bodies.push(JSON.parse(request.body));
    const reply = await respond(bodies.at(-1), response);
    if (Array.isArray(reply)) send(response, reply).end();
    else if (reply?.status) response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  return {
    bodies,
    model(id, settings = {}) {
      const provider = id.split(":")[0];
      return createModels({ providers: { [provider]: { baseUrl: url, ...settings } } })(id);
    },
    /** The whole product, with this as its default model. */
    stack(id, config = {}) {
      const env = { FAREGATE_MODEL: id, [`${id.split(":")[0].toUpperCase()}_BASE_URL`]: url };
      return testStack({ env, config });
    },
  };
}

export function send(response, events) {
  if (!response.headersSent) response.writeHead(200, { "content-type": "text/event-stream" });
  for (const event of events) {
    response.write(`data: ${typeof event === "string" ? event : JSON.stringify(event)}\n\n`);
  }
  return response;
}

export const refusal = (status, message, fields = {}, headers = {}) => ({
  status,
  headers: { "content-type": "application/json", ...headers },
  body: JSON.stringify({ error: { message, ...fields } }),
});

export const delta = (fields, finish_reason?) => ({ choices: [{ delta: fields, finish_reason }] });

/** A Chat Completions reply, with one chunk for each piece of text. */
export const chat = (...pieces) => [
  ...pieces.map((content) => delta({ content })),
  delta({}, "stop"),
  "[DONE]",
];

/** A Responses reply with these output items. A message's text comes a character at a time. */
export const responses = (...output) => [
  ...output.flatMap((item, output_index) => [
    { type: "response.output_item.added", output_index, item: { ...item, content: [] } },
    ...[...(item.content?.[0].text ?? "")].map((delta) => ({
      type: "response.output_text.delta",
      output_index,
      delta,
    })),
    { type: "response.output_item.done", output_index, item },
  ]),
  {
    type: "response.completed",
    response: { output, usage: { input_tokens: 9, output_tokens: 9 } },
  },
];

export const message = (text, phase?) => ({
  type: "message",
  id: `msg_${phase}`,
  phase,
  content: [{ type: "output_text", text }],
});
