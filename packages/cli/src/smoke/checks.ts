import { randomUUID } from "node:crypto";
import type { Account, Audit, Catalog, NewAccount, Run } from "@faregate/metadata";
import { EventSourceParserStream } from "eventsource-parser/stream";
import type { Call, Caller } from "./caller.ts";
import { sampleRequest } from "./sample-request.ts";

export interface Target {
  url: string;
  call: Caller;
  adminKey: string;
  isLocal: boolean;
  /** Chosen from the catalog unless set. */
  agent?: string;
  origin?: string;
}

/** Runs one check and reports it. A failure ends the smoke test, since each builds on the last. */
export type Check = <Result>(name: string, work: () => Promise<Result>) => Promise<Result>;

const CREDITS = 100;
/** A stream ends by itself after two minutes. */
const MAX_STREAMS = 2;

export async function checkStage(target: Target, check: Check): Promise<void> {
  const { call, adminKey } = target;
  await check("is up, with a model", () => checkHealth(target));
  await check("refuses a missing or wrong key", async () => {
    await call("GET /v1/account", 401);
    await call("GET /v1/admin/accounts", 401, { key: randomUUID() });
  });
  const { origin } = target;
  if (origin) await check(`allows ${origin}`, () => checkCors(call, origin));

  const account = await check("creates an account", () =>
    read<NewAccount>(
      call("POST /v1/admin/accounts", 201, {
        key: adminKey,
        json: { name: "faregate smoke", credits: CREDITS },
      }),
    ),
  );
  try {
    const { id } = await check("accepts a run once, with its bytes intact", () =>
      startRun(target, account.api_key),
    );
    const run = await check("streams the run to its end", () => follow(call, account.api_key, id));
    await check("charges once", () => checkCharge(target, account, run));
  } finally {
    // Whatever failed, no working key is left behind.
    await check("revokes the key", () => revoke(call, account.api_key));
  }
}

async function checkHealth({ call, isLocal }: Target): Promise<void> {
  const { model } = await read<{ model?: string }>(call("GET /health", 200));
  must(model, "GET /health names no model, so this is not Faregate.");
  must(isLocal || model !== "offline", 'Its model is "offline", which is not a language model.');
}

async function checkCors(call: Caller, origin: string): Promise<void> {
  const asks = {
    "access-control-request-method": "POST",
    "access-control-request-headers": "authorization",
  };
  for (const { headers } of [
    await call("OPTIONS /v1/runs", 204, { headers: { origin, ...asks } }),
    await call("GET /v1/account", 401, { headers: { origin } }),
  ]) {
    must(headers.get("access-control-allow-origin") === origin, "Add it to the stage's origins.");
  }
}

async function startRun({ call, url, agent: named }: Target, key: string): Promise<Run> {
  const { agents } = await read<Catalog>(call("GET /v1/catalog", 200));
  const { agent, type, text, isIntact } = sampleRequest(agents, named);
  // UTF-16 survives only a gateway that passes bodies on as bytes.
  const request: Call = {
    key,
    headers: { "content-type": type, "idempotency-key": randomUUID() },
    body: Buffer.from(`\ufeff${text}`, "utf16le"),
  };
  const response = await call(`POST /${agent}`, 202, request);
  const run = await read<Run>(response);
  must(isIntact(run.input), "The input was changed on its way in.");

  const location = new URL(response.headers.get("location") ?? "", url).href;
  must(location === `${url}/agent/${run.id}`, `Its Location leads to ${location}.`);
  await call(`GET /agent/${run.id}`, 200, { key });

  const replay = await read<Run>(call(`POST /${agent}`, 202, request));
  must(replay.id === run.id, "The same Idempotency-Key started a second run.");
  return run;
}

async function follow(call: Caller, key: string, id: string): Promise<Run> {
  for (let streams = 0; streams < MAX_STREAMS; streams++) {
    const { body } = await call(`GET /v1/runs/${id}/stream`, 200, { key });
    const events = body
      ?.pipeThrough(new TextDecoderStream())
      .pipeThrough(new EventSourceParserStream());
    for await (const { event, data } of events ?? []) {
      if (event !== "done") continue;
      const run: Run = JSON.parse(data);
      must(run.status === "completed", `${id} is ${run.status}. ${run.error?.message ?? ""}`);
      return run;
    }
  }
  const { status } = await read<Run>(call(`GET /v1/runs/${id}`, 200, { key }));
  throw new Error(`The stream gave no "done" event, and ${id} is ${status}.`);
}

async function checkCharge(target: Target, account: NewAccount, run: Run): Promise<void> {
  const { call, adminKey } = target;
  const { credits } = await read<Account>(call("GET /v1/account", 200, { key: account.api_key }));
  must(
    credits.held === 0 && credits.available === CREDITS - run.credits.charged,
    `Of ${CREDITS} credits the run cost ${run.credits.charged}, yet ${credits.available} are left and ${credits.held} held.`,
  );
  const { problems } = await read<Audit>(
    call(`GET /v1/admin/accounts/${account.id}/audit`, 200, { key: adminKey }),
  );
  must(problems.length === 0, problems.join(" "));
}

async function revoke(call: Caller, key: string): Promise<void> {
  const { data } = await read<{ data: { id: string }[] }>(call("GET /v1/keys", 200, { key }));
  // Read to its end: a 204 that is streamed wrongly never ends.
  await (await call(`DELETE /v1/keys/${data[0]?.id}`, 204, { key })).arrayBuffer();
  await call("GET /v1/account", 401, { key });
}

async function read<Body>(response: Response | Promise<Response>): Promise<Body> {
  return (await response).json();
}

function must(condition: unknown, otherwise: string): void {
  if (!condition) throw new Error(otherwise);
}
