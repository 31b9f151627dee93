import type * as Wire from "@faregate/metadata";
import { OwnAccount } from "./resources/account.ts";
import { Admin } from "./resources/admin.ts";
import { Agents } from "./resources/agents.ts";
import { Auth } from "./resources/auth.ts";
import { Billing } from "./resources/billing.ts";
import { Keys } from "./resources/keys.ts";
import { Memory } from "./resources/memory.ts";
import { Runs } from "./resources/runs.ts";
import { Sessions } from "./resources/sessions.ts";
import { Trial } from "./resources/trial.ts";
import { Webhooks } from "./resources/webhooks.ts";
import { type CallOptions, type ClientOptions, type KeyedOptions, Transport } from "./transport.ts";
import { isWorking } from "./wait.ts";

/** A tool call that waits for approval. */
export type ToolCall = NonNullable<Wire.Run["required_action"]>["approvals"][number];
/** `true` approves a tool call and `false` denies it. The object form is the API's own. */
export type Decision = boolean | Omit<Wire.Approval, "call_id">;

/** Options of `Faregate.run`. Those in snake case are the fields of `POST /v1/runs`. */
export interface RunOptions extends KeyedOptions, Omit<Wire.CreateAgentRun, "agent" | "input"> {
  /** Called once the run is accepted. Aborting only stops the waiting: cancel the run by this id. */
  onStart?(run: Wire.Run): void;
  /** Decides each tool call that needs approval. If unset, the run returns as `requires_action`. */
  approve?(call: ToolCall, run: Wire.Run): Decision | Promise<Decision>;
}

/** A run that has ended or needs approval. Checking `status` narrows the type of `output`. */
export type RunResult<Output = unknown> = Omit<Wire.Run, "status" | "output"> &
  (
    | { status: "completed"; output: Output }
    | { status: "failed" | "cancelled" | "requires_action"; output: null }
  );

/**
 * A client for the Faregate API, for Node and browsers. It retries the requests that are safe to
 * repeat, and throws an `ApiError` or a `ConnectionError` when it gives up.
 *
 * @example
 * const faregate = new Faregate({ baseUrl: "http://127.0.0.1:4700", apiKey });
 * const run = await faregate.run("assistant", "Plan a team offsite.");
 * console.log(run.content);
 */
export class Faregate {
  /** Start, read, stream, approve and cancel runs. */
  readonly runs: Runs;
  /** Free runs for visitors, with no key. */
  readonly trial: Trial;
  /** Conversations of several turns. */
  readonly sessions: Sessions;
  /** Built-in agents, and those that your account stores. */
  readonly agents: Agents;
  /** The notes that agents keep about your account. */
  readonly memory: Memory;
  /** Your balance, ledger and usage. */
  readonly account: OwnAccount;
  /** Sign-in by an emailed code, and verified addresses. */
  readonly auth: Auth;
  /** Your account's API keys. */
  readonly keys: Keys;
  /** Plans, checkout and the billing portal. */
  readonly billing: Billing;
  /** The signing secret and the delivery log. */
  readonly webhooks: Webhooks;
  /** The operator's routes, which need the admin key. */
  readonly admin: Admin;
  readonly #transport: Transport;

  constructor(options: ClientOptions) {
    const transport = new Transport(options);
    this.#transport = transport;
    this.runs = new Runs(transport);
    this.trial = new Trial(transport);
    this.sessions = new Sessions(transport);
    this.agents = new Agents(transport);
    this.memory = new Memory(transport);
    this.account = new OwnAccount(transport);
    this.auth = new Auth(transport);
    this.keys = new Keys(transport);
    this.billing = new Billing(transport);
    this.webhooks = new Webhooks(transport);
    this.admin = new Admin(transport);
  }

  /**
   * Starts a run and waits for it. A string input is short for `{prompt}`. A run that fails is
   * returned, not thrown, so check `status`. `Output` is not checked by the client.
   *
   * @example
   * const run = await faregate.run<{ score: number }>("intake", "We need a new site by June.");
   * if (run.status === "completed") console.log(run.output.score);
   */
  async run<Output = unknown>(
    agent: string,
    input: unknown,
    { signal, idempotencyKey, onStart, approve, ...fields }: RunOptions = {},
  ): Promise<RunResult<Output>> {
    let run = await this.runs.create({ ...fields, agent, input }, { signal, idempotencyKey });
    onStart?.(run);
    while (true) {
      if (isWorking(run)) run = await this.runs.wait(run.id, { signal });
      const call = run.required_action?.approvals[0];
      if (!call || !approve) return run as RunResult<Output>;
      const answer = await approve(call, run);
      const decision = typeof answer === "boolean" ? { approve: answer } : answer;
      run = await this.runs.decide(run.id, { ...decision, call_id: call.call_id }, { signal });
    }
  }

  /** Gets the agents, plans and trial on offer. Needs no key. */
  catalog(options?: CallOptions): Promise<Wire.Catalog> {
    return this.#transport.get("/v1/catalog", {}, options);
  }

  /** Creates an account and returns its first API key. Needs no key. */
  signUp(json: Wire.SignUp = {}, options?: CallOptions): Promise<Wire.NewAccount> {
    return this.#transport.post("/v1/signup", json, options);
  }

  /** Checks that the API is up, and names its default model. Needs no key. */
  health(options?: CallOptions): Promise<{ status: "ok"; model: string }> {
    return this.#transport.get("/health", {}, options);
  }
}
