import { setTimeout as sleep } from "node:timers/promises";
import * as Wire from "@faregate/metadata";
import type { EventPoller } from "../../../domain/run/stream.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { errorFields } from "../../../shared/log.ts";
import { startListening } from "../../../usecases/accounts/listener-quota.ts";
import { issueToken } from "./auth.ts";
import { type Route, route } from "./route.ts";
import type { HttpSettings } from "./server.ts";

const POLL_MS = 150;
const IDLE_POLL_MS = 250;
const HEARTBEAT_MS = 10_000;
/** With nothing under way, a stream ends after this, and a client that is still there comes back. */
const MAX_IDLE_MS = 20_000;
/** When a client comes back that was answered with a poll. */
const POLL_RETRY_MS = 2000;
const TOKEN_MS = 15 * 60_000;
/** The id of the last event. A client that resumes from it is told not to come back. */
const DONE = "done";

interface StreamSource {
  /** Of the stream. The token's route is this with `-token` after it. */
  path: string;
  what: string;
  /** Throws if the account has no such object. */
  open(
    ports: Ports,
    accountId: string,
    id: string,
    lastEventId: string | undefined,
  ): Promise<EventPoller>;
}

/** A stream of server-sent events, and the route that gives a browser a token for it. */
export function streamRoutes(
  ports: Ports,
  { adminKey }: HttpSettings,
  { path, what, open }: StreamSource,
): Route[] {
  return [
    route("GET", path, {
      summary: `Follow a ${what} as server-sent events`,
      access: "reader",
      query: Wire.StreamQuery,
      streams: true,
      async handle({ accountId, param, query, request }): Promise<Response> {
        const last = request.headers.get("last-event-id") || query.last_event_id || undefined;
        const poll = await open(ports, accountId, param("id"), last === DONE ? undefined : last);
        if (last === DONE) return new Response(null, { status: 204 });
        return new Response(readable(frames(ports, accountId, poll, request.signal)), {
          headers: {
            "content-type": "text/event-stream; charset=utf-8",
            "x-accel-buffering": "no",
          },
        });
      },
    }),
    route("POST", `${path}-token`, {
      summary: `Get a short-lived token that reads one ${what}`,
      status: 201,
      reply: Wire.StreamToken,
      async handle({ account, param, basePath }): Promise<Wire.StreamToken> {
        const id = param("id");
        await open(ports, account.id, id, undefined);
        const expiresAt = Math.min(ports.now() + TOKEN_MS, account.key?.expiresAt ?? Infinity);
        const token = issueToken(adminKey, account.id, id, expiresAt, account.key);
        return {
          token,
          url: `${basePath}${path.replace(":id", id)}?token=${token}`,
          expires_at: new Date(expiresAt).toISOString(),
        };
      },
    }),
  ];
}

/**
 * It ends by itself, because Lambda is not told when a client leaves, and bills on. Over the account's
 * allowance of listeners it is a poll: it sends what there is, and says when to come back.
 */
async function* frames(
  ports: Ports,
  accountId: string,
  poll: EventPoller,
  left: AbortSignal,
): AsyncGenerator<string> {
  const startedAt = performance.now();
  let activeAt = startedAt;
  let sentAt = startedAt;
  let stopListening: (() => Promise<void>) | undefined;
  yield "retry: 250\n\n";
  try {
    while (!left.aborted) {
      const { events, idle } = await poll();
      for (const { id, event, data } of events) {
        yield `id: ${event === "done" ? DONE : id}\nevent: ${event}\ndata: ${JSON.stringify(data)}\n\n`;
        if (event === "done") return;
      }
      stopListening ??= await startListening(ports, accountId, ports.config.runs.streamMs);
      // Clients take a stream with no event or comment for a broken one.
      if (!stopListening) return yield `: poll\nretry: ${POLL_RETRY_MS}\n\n`;
      const now = performance.now();
      if (events.length > 0) sentAt = now;
      if (events.length > 0 || !idle) activeAt = now;
      if (now - startedAt > ports.config.runs.streamMs || now - activeAt > MAX_IDLE_MS) return;
      if (now - sentAt > Math.min(HEARTBEAT_MS, ports.config.runs.streamMs / 4)) {
        sentAt = now;
        yield ": heartbeat\n\n";
      }
      await sleep(idle ? IDLE_POLL_MS : POLL_MS);
    }
  } catch (error) {
    // The status is sent already. The client resumes, and gets an error then if it is still one.
    if (!(error instanceof ApiError)) ports.log.error("stream_failed", errorFields(error));
  } finally {
    await stopListening?.();
  }
}

/** Reads the source only as fast as the client takes it, and not at all once the client has left. */
function readable(source: AsyncGenerator<string>): ReadableStream<Uint8Array> {
  let cancelled = false;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await source.next();
      if (cancelled) return;
      if (done) controller.close();
      else controller.enqueue(Buffer.from(value));
    },
    async cancel(): Promise<void> {
      cancelled = true;
      await source.return(undefined);
    },
  });
}
