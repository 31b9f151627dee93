import type { Cost } from "../counting/metered.ts";
import { startProbe } from "../counting/probe.ts";
import type { Customer } from "../stacks/customer.ts";
import { pollEvery } from "../stacks/load.ts";
import { checkAnswer, promptFor } from "../workload.ts";
import { ASSUMED } from "./prices.ts";

export const MODEL_MS = 20_000;

export interface SlowRun {
  cost: Cost;
  requests: number;
  /** How long the API's requests lasted, in all. */
  apiMs: number;
  workerMs: number;
}

/** Makes a request of the API, and counts it. */
type Request = <Reply>(send: () => Promise<Reply>) => Promise<Reply>;
type Follow = (customer: Customer, id: string, request: Request) => Promise<string | undefined>;

/** The ways in which a caller can get the answer. */
export const FOLLOWERS: Record<string, Follow> = {
  "Polled every second": ({ answerOf }, id, request) =>
    pollEvery(1000, () => request(() => answerOf(id))),
  "`?wait=25`": ({ answerOf }, id, request) => request(() => answerOf(id, 25)),
  Streamed: ({ textOf }, id, request) =>
    request(async () => {
      let text = "";
      for await (const piece of textOf(id)) text += piece;
      return text;
    }),
};

/** Does a real run with a slow model, and counts what AWS would bill. */
export async function slowRun(providerUrl: string, follow: Follow): Promise<SlowRun> {
  const probe = await startProbe(providerUrl, { roundTripMs: ASSUMED.roundTripMs });
  await probe.run(promptFor());
  const used = { requests: 0, apiMs: 0, workerMs: 0 };
  const request: Request = async (send) => {
    const sentAt = performance.now();
    const reply = await send();
    used.requests++;
    used.apiMs += performance.now() - sentAt;
    return reply;
  };
  const cost = await probe.count(async () => {
    const id = await request(() => probe.customer.start(promptFor({ modelMs: MODEL_MS })));
    const acceptedAt = performance.now();
    const closed = probe.closing().then(() => performance.now());
    checkAnswer(await follow(probe.customer, id, request));
    used.workerMs = (await closed) - acceptedAt;
  });
  await probe.stop();
  return { cost, ...used };
}
