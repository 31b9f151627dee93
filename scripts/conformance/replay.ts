import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import type { ModelReply } from "@faregate/core/engine/model/model";
import { ModelError } from "@faregate/core/engine/model/model-error";
import type { Recording } from "./manifest.ts";

export interface Outcome {
  streamed: string;
  result: ModelReply | ModelError;
}

const PROVIDERS = {
  anthropic: "anthropic",
  "openai-responses": "openai",
  "openai-chat": "compatible",
};

/** Small and odd, so that events and multi-byte characters are split between reads. */
const READ_BYTES = 61;

/** Plays a recording to the real adapter and SDK through an injected `fetch`. Nothing is sent. */
export async function replay({ dialect, model }: Recording, payloads: string): Promise<Outcome> {
  const provider = PROVIDERS[dialect];
  const fetch = async (): Promise<Response> => toResponse(toEvents(dialect, payloads));
  const models = createModels({
    providers: { [provider]: { apiKey: "replay-key", baseUrl: "http://replay.invalid", fetch } },
  });
  const adapter = await models(`${provider}:${model?.replace(/[^!-~]/g, "-") || "recorded"}`);
  let streamed = "";
  const onText = (delta: string): void => {
    streamed += delta;
  };
  const result = await adapter
    .generate(
      { system: "", messages: [{ role: "user", text: "Replay." }], tools: [], params: {} },
      { signal: new AbortController().signal, onText },
    )
    .catch((error: unknown) => (error instanceof ModelError ? error : Promise.reject(error)));
  return { streamed, result };
}

function toEvents(dialect: Recording["dialect"], payloads: string): string {
  const lines = payloads.split(/\r?\n/).filter((line) => line.trim());
  if (dialect === "openai-chat") {
    return [...lines, "[DONE]"].map((line) => `data: ${line}\n\n`).join("");
  }
  return lines.map((line) => `event: ${JSON.parse(line).type}\ndata: ${line}\n\n`).join("");
}

function toResponse(events: string): Response {
  const bytes = Buffer.from(events);
  let start = 0;
  const body = new ReadableStream({
    pull(controller): void {
      if (start >= bytes.length) controller.close();
      else controller.enqueue(bytes.subarray(start, start + READ_BYTES));
      start += READ_BYTES;
    },
  });
  return new Response(body, { headers: { "content-type": "text/event-stream" } });
}
