import { EventEmitter, once } from "node:events";
import { startStack } from "@faregate/cli/local/stack";
import {
  decodeReply,
  encodeRequest,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/attribute-values";
import {
  EMBEDDED_TABLE,
  openEmbedded,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import type { Refusal } from "@faregate/core/adapters/secondary/dynamodb/dynalite/store";
import type { Dynamo } from "@faregate/core/adapters/secondary/dynamodb/table/dynamo";
import { tableOn } from "@faregate/core/adapters/secondary/dynamodb/table/table";
import type { Config } from "@faregate/core/domain/config";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { environmentFor } from "../environment.ts";
import config from "../faregate.config.ts";
import { ADMIN_KEY, type Customer, customerOf, openAccount } from "../stacks/customer.ts";
import { checkAnswer } from "../workload.ts";
import { type Cost, type Metered, metered, totalOf } from "./metered.ts";
import { type Count, type Recorder, recorder } from "./recorder.ts";

/** The real stack in this process, with every call to its table and its queue counted. */
export interface Probe {
  customer: Customer;
  count: Recorder["count"];
  startUp: Count;
  /** One run that nobody polls. Its worker starts only after the 202, so the two are told apart. */
  run(prompt: string, sessionId?: string): Promise<CountedRun>;
  /** Resolves when the next run has closed, without a read of the table. */
  closing(): Promise<unknown>;
  sweep(): Promise<Count>;
  stop(): Promise<void>;
}

export interface CountedRun {
  id: string;
  accept: Count;
  work: Count;
  whole: Cost;
}

interface ProbeOptions {
  /** The table of a stack that has stopped, and a key in it. A new one in memory unless set. */
  stored?: { path: string; key: string };
  roundTripMs?: number;
  /** Replaces options of the benchmarks' config. */
  options?: Partial<Config>;
}

export async function startProbe(
  providerUrl: string,
  { stored, roundTripMs = 0, options }: ProbeOptions = {},
): Promise<Probe> {
  const database = await openEmbedded(stored?.path);
  const { record, count } = recorder(roundTripMs);
  // True at first, since recovery at start-up reads the sweeper's index.
  let countsSweeps = true;
  async function dynamo(operation: string, input: { IndexName?: string }): Promise<unknown> {
    const call = (): Promise<Metered> => metered(database, operation, encodeRequest(input));
    // The local sweeper runs by the clock, whatever else is being counted.
    const counted = countsSweeps || input.IndexName !== "due";
    const { reply } = await (counted ? record(operation, call) : call());
    return reply.then(decodeReply, (refusal: Refusal) => {
      throw Object.assign(refusal, { name: refusal.body?.__type.split("#").at(-1) });
    });
  }
  const logged = new EventEmitter();
  const starting = Promise.resolve().then(() =>
    startStack({
      config: { ...config, ...options },
      table: tableOn(dynamo as Dynamo, EMBEDDED_TABLE),
      env: environmentFor(providerUrl),
      port: 0,
      adminKey: ADMIN_KEY,
      log: { info: (event) => logged.emit(event), error: console.error },
    }),
  );
  const startUp = await count(() => starting);
  const { url, ports, stop } = await starting;
  countsSweeps = false;
  const customer = customerOf(url, stored?.key ?? (await openAccount(url)));
  // A key's last use is written once in 15 minutes, and is no part of what one run costs.
  await customer.call("/v1/account");

  const queue = ports.wakeUps;
  let held: (() => Promise<void>)[] | undefined;
  ports.wakeUps = {
    async send(...message): Promise<void> {
      await record("SendMessage", async () => ({ target: "queue", cost: { wakeUps: 1 } }));
      if (held) held.push(() => queue.send(...message));
      else await queue.send(...message);
    },
  };
  const closing = (): Promise<unknown> => once(logged, "run_closed");

  async function run(prompt: string, sessionId?: string): Promise<CountedRun> {
    const wakeUps: typeof held = [];
    let id = "";
    held = wakeUps;
    const accept = await count(async () => {
      id = await customer.start(prompt, sessionId);
    });
    held = undefined;
    const work = await count(() => Promise.all([closing(), ...wakeUps.map((send) => send())]));
    checkAnswer(await customer.answerOf(id));
    return { id, accept, work, whole: totalOf([accept, work]) };
  }

  return {
    customer,
    count,
    startUp,
    run,
    closing,
    async sweep(): Promise<Count> {
      countsSweeps = true;
      const counted = await count(() => sweep(ports));
      countsSweeps = false;
      return counted;
    },
    async stop(): Promise<void> {
      await stop();
      await database.close();
    },
  };
}
