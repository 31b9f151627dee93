import type {
  Model,
  ModelListener,
  ModelReply,
  ModelRequest,
} from "../../../engine/model/model.ts";
import { estimateTokens } from "../../../engine/model/usage.ts";
import type { Adapter } from "./adapter.ts";
import { type Capabilities, capabilitiesOf } from "./capabilities.ts";
import { withLegalPropertyNames } from "./schema/property-names.ts";
import { thinkTagFilter } from "./think-tags.ts";
import { toModelError } from "./transport/classify.ts";
import type { Endpoint } from "./transport/endpoint.ts";
import { ProviderError } from "./transport/provider-error.ts";
import { fittedLimit, roomForOutput, sizeRefusalOf } from "./transport/request-size.ts";
import { streamReply } from "./transport/stream.ts";
import { KnownWorkarounds, type Workaround, workaroundsFor } from "./transport/workarounds.ts";
import { withSearchRules } from "./web-search.ts";

/** One model of a provider, and what its earlier calls have shown about it. */
interface Target {
  adapter: Adapter;
  endpoint: Endpoint;
  capabilities: Capabilities;
  known: KnownWorkarounds;
  /** The most tokens of prompt and output that the server has said it takes in one request. */
  capacity?: number;
}

/** Our count of a prompt's tokens is a guess, and too low a guess costs a refused request. */
const ESTIMATE_MARGIN = 1.25;

export function createModel(adapter: Adapter, endpoint: Endpoint, name: string): Model {
  const capabilities = capabilitiesOf(endpoint, name);
  const target: Target = { adapter, endpoint, capabilities, known: new KnownWorkarounds() };
  return {
    id: `${endpoint.provider}:${name}`,
    searches: adapter.searches,
    contextTokens: capabilities.contextTokens,
    signsPrefix: capabilities.signsPrefix ?? false,
    async generate(original, listener): Promise<ModelReply> {
      const { request, restore } = withLegalPropertyNames(withSearchRules(original));
      const reply = await sendUntilAccepted(target, request, listener).catch((error: unknown) => {
        throw toModelError(error, endpoint, { hasHistory: request.messages.length > 1 });
      });
      // A model that turns out to reason gets headroom for that from its next call on.
      capabilities.reasons ||= reply.parts.some((part) => part.type === "reasoning");
      return { ...reply, parts: restore(reply.parts) };
    },
  };
}

/**
 * A refused request costs nothing. So when the refusal shows what to change, the request is sent
 * again: with an output limit that fits, or without an optional field that is named.
 */
async function sendUntilAccepted(
  target: Target,
  request: ModelRequest,
  listener: ModelListener,
): Promise<ModelReply> {
  const { adapter, capabilities, known } = target;
  const workarounds = known.for(request);
  const guess = (): number => promptTokens(request, capabilities.name) * ESTIMATE_MARGIN;
  let room = target.capacity && roomForOutput(target.capacity, guess());
  let fitted = false;
  const toJson = (...more: Workaround[]): string => {
    const tokenCeiling = room ? Math.min(room, request.tokenCeiling ?? room) : request.tokenCeiling;
    const all = new Set([...workarounds, ...more]);
    return wellFormedJson(adapter.toRequest(capabilities, { ...request, tokenCeiling }, all));
  };
  // By the refusal's text. If the same text comes again, the workaround before it did not help.
  const cures = new Map<string, [Workaround, ProviderError]>();

  for (;;) {
    const json = toJson();
    const body: unknown = JSON.parse(json);
    try {
      const reply = await attempt(target, request, body, listener);
      for (const [name, refusal] of cures.values()) known.add(name, request, refusal);
      return reply;
    } catch (refusal) {
      if (!(refusal instanceof ProviderError)) throw refusal;
      const size = sizeRefusalOf(refusal);
      if (size) {
        room = fittedLimit(size, adapter.outputLimit(body) ?? 0, guess(), fitted);
        if (!room) throw refusal;
        target.capacity = size.capacity;
        fitted = true;
        continue;
      }
      const next = workaroundsFor(refusal).find((name) => toJson(name) !== json);
      if (!next) throw refusal;
      workarounds.add(next);
      cures.set(refusal.text, [next, refusal]);
    }
  }
}

async function attempt(
  { adapter, endpoint, capabilities }: Target,
  request: ModelRequest,
  body: unknown,
  listener: ModelListener,
): Promise<ModelReply> {
  const outputLimit = adapter.outputLimit(body) ?? capabilities.maxOutputTokens;
  const filter = thinkTagFilter(
    capabilities.name,
    (delta) => listener.onText(delta),
    () => reader.parts().some((part) => part.type === "reasoning"),
  );
  const reader = adapter.reader(filter.onText, outputLimit);
  const reply = await streamReply(endpoint, listener.signal, {
    reader,
    send: (signal) => adapter.send(body, signal),
    model: capabilities.name,
    reasons: capabilities.reasons,
    outputLimit,
    promptTokens: () => promptTokens(request, capabilities.name),
  });
  return { ...reply, parts: filter.finish(reply.parts) };
}

function promptTokens(
  { system, messages, tools, outputSchema }: ModelRequest,
  model: string,
): number {
  return estimateTokens(JSON.stringify([system, messages, tools, outputSchema]), model);
}

/**
 * Text that was cut within an emoji holds half of a surrogate pair, and providers refuse such JSON.
 * `JSON.stringify` writes only those halves as `\udXXX`, so they can be replaced in its output.
 */
function wellFormedJson(body: unknown): string {
  return JSON.stringify(body).replace(/\\\\|\\ud[89a-f][0-9a-f]{2}/g, (escaped) =>
    escaped === "\\\\" ? escaped : "\ufffd",
  );
}
