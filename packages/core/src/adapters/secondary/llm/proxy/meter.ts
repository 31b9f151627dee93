import { listOf } from "../../../../engine/model/json-schema.ts";
import { callsOf } from "../../../../engine/model/model.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import type { ProxyResult } from "../../../../engine/model/model-proxy.ts";
import { isRecord } from "../../../../shared/json.ts";
import { anthropicReader } from "../anthropic/reader.ts";
import { chatReader } from "../openai-chat/reader.ts";
import { responsesReader } from "../openai-responses/reader.ts";
import type { Dialect } from "../presets.ts";
import { toModelError } from "../transport/classify.ts";
import { ProviderError } from "../transport/provider-error.ts";
import type { StreamReader } from "../transport/stream.ts";
import { estimateCutOffUsage } from "../transport/usage.ts";
import type { ModelCall } from "./recognize.ts";
import { promptTokensOf } from "./request-body.ts";

/** Reads a response with the adapters' own readers, to learn what the call cost. */
export interface Meter {
  /** Notes that the provider has begun a stream, and so charges for the call. */
  accept(): void;
  /** Takes the data of one server-sent event. */
  readEvent(data: string): void;
  /** Takes a body that was not streamed. */
  readWhole(response: Response, text: string): void;
  /** Whether the model has written something, and nothing yet that a caller would act on. */
  isWritingText(): boolean;
  result(): Pick<ProxyResult, "usage" | "busy" | "reachedCeiling">;
}

/** `limit` is the output limit that the run's budget put on the call, if it put one. */
export function createMeter(call: ModelCall, limit: number | undefined): Meter {
  const { endpoint } = call;
  const outputLimit = limit ?? Number.POSITIVE_INFINITY;
  const readers = { messages: anthropicReader, responses: responsesReader, chat: chatReader };
  const reader: StreamReader<never> = readers[endpoint.dialect](() => {}, outputLimit);
  let acceptedAt: number | undefined;
  let closed = false;
  let failure: ProviderError | undefined;

  function read(event: unknown): void {
    acceptedAt ??= Date.now();
    try {
      if (isRecord(event)) closed = reader.read(event as never) || closed;
    } catch (error) {
      // An event that the reader does not understand is still the caller's to read.
      if (error instanceof ProviderError) failure = error;
    }
  }

  return {
    accept: () => read(undefined),
    readEvent(data): void {
      if (data.startsWith("[DONE]")) closed = true;
      else read(parseJson(data));
    },
    readWhole({ ok, status, headers }, text): void {
      const json = parseJson(text);
      if (!ok) failure = new ProviderError(json ?? text, { status, headers });
      else if (isRecord(json)) for (const event of asEvents(endpoint.dialect, json)) read(event);
      closed = true;
    },
    isWritingText(): boolean {
      const parts = reader.parts();
      return (
        parts.length > 0 &&
        callsOf(parts).length === 0 &&
        !failure &&
        !closed &&
        !reader.reply(false)
      );
    },
    result(): ReturnType<Meter["result"]> {
      const error = failure && toModelError(failure, endpoint);
      const busy = error?.busy ? error : undefined;
      const [reported, parts] = [reader.usage(), reader.parts()];
      if (acceptedAt === undefined || (failure && !reported && parts.length === 0)) return { busy };
      const reply = failure ? undefined : reader.reply(closed);
      // A call that was cut before it wrote anything spent its time on reasoning.
      const reasoningMs =
        reply || parts.some(({ type }) => type !== "reasoning") ? 0 : Date.now() - acceptedAt;
      const promptTokens = (): number => promptTokensOf(call);
      const usage =
        (reply && reported) ??
        estimateCutOffUsage(reported, parts, reasoningMs, {
          model: call.name,
          outputLimit,
          promptTokens,
        });
      return { busy, usage, reachedCeiling: limit !== undefined && reply?.stop === "max_tokens" };
    },
  };
}

/** A whole reply as the events of a stream that would have said the same. */
function asEvents(dialect: Dialect, reply: Record<string, unknown>): object[] {
  switch (dialect) {
    case "messages":
      return [{ type: "message_start", message: reply }, { type: "message_stop" }];
    case "responses":
      return [{ type: "response.completed", response: reply }];
    case "chat": {
      const choices = listOf(reply.choices).filter(isRecord);
      return [
        { ...reply, choices: choices.map((choice) => ({ ...choice, delta: choice.message })) },
      ];
    }
  }
}
