import type { Run } from "@faregate/metadata";
import { EventSourceParserStream } from "eventsource-parser/stream";
import { type JsonClient, jsonClient } from "./json-client.ts";

export const ADMIN_KEY = "admin-key-for-the-benchmark";

/** An account on a Faregate stack. */
export interface Customer {
  key: string;
  call: JsonClient;
  /** Gives the id of the run, which is a turn of the session if there is one. */
  start(prompt: string, sessionId?: string): Promise<string>;
  /** The run's answer, if it has ended within so many seconds. Rejects if it failed. */
  answerOf(runId: string, wait?: number): Promise<string | undefined>;
  /** The pieces of the run's text, as its stream brings them. */
  textOf(runId: string): AsyncGenerator<string>;
  openSession(): Promise<string>;
}

export async function openAccount(url: string): Promise<string> {
  const fields = { name: "Benchmark", credits: 1_000_000 };
  const admin = jsonClient(url, ADMIN_KEY);
  return (await admin<{ api_key: string }>("/v1/admin/accounts", fields)).api_key;
}

export function customerOf(url: string, key: string): Customer {
  const call = jsonClient(url, key);
  return {
    key,
    call,
    async start(prompt, session_id): Promise<string> {
      return (await call<Run>("/v1/runs", { agent: "orders", input: { prompt }, session_id })).id;
    },
    async answerOf(runId, wait): Promise<string | undefined> {
      const run = await call<Run>(`/agent/${runId}${wait ? `?wait=${wait}` : ""}`);
      if (run.status === "pending" || run.status === "running") return undefined;
      if (run.status !== "completed") throw new Error(`A run failed: ${JSON.stringify(run)}`);
      return run.content ?? "";
    },
    async *textOf(runId): AsyncGenerator<string> {
      const { ok, body } = await fetch(`${url}/v1/runs/${runId}/stream`, {
        headers: { authorization: `Bearer ${key}` },
      });
      if (!ok || !body) throw new Error("The stream was refused.");
      const events = body
        .pipeThrough(new TextDecoderStream())
        .pipeThrough(new EventSourceParserStream());
      for await (const { event, data } of events) {
        if (event === "delta") yield JSON.parse(data).text;
      }
    },
    openSession: async () => (await call<{ id: string }>("/v1/sessions", { agent: "orders" })).id,
  };
}
