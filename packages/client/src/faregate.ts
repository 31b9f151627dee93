import type * as Wire from "@faregate/metadata";
import { OwnAccount } from "./resources/account.ts";
import { Admin } from "./resources/admin.ts";
import { Agents } from "./resources/agents.ts";
import { Billing } from "./resources/billing.ts";
import { Keys } from "./resources/keys.ts";
import { Memory } from "./resources/memory.ts";
import { Runs } from "./resources/runs.ts";
import { Sessions } from "./resources/sessions.ts";
import { Trial } from "./resources/trial.ts";
import { Webhooks } from "./resources/webhooks.ts";
import { type CallOptions, type ClientOptions, type KeyedOptions, Transport } from "./transport.ts";
import { isWorking } from "./wait.ts";

export type ToolCall = NonNullable<Wire.Run["required_action"]>["approvals"][number];
export type Decision = boolean | Omit<Wire.Approval, "call_id">;

export interface RunOptions extends KeyedOptions, Omit<Wire.CreateAgentRun, "agent" | "input"> {
  /** Told once the run is accepted. Aborting stops the wait and not the run: cancel it by this id. */
  onStart?(run: Wire.Run): void;
  /** Decides each tool call that needs approval. Without it, such a run is returned as it is. */
  approve?(call: ToolCall, run: Wire.Run): Decision | Promise<Decision>;
}

/** Checking `status` narrows `output`. */
export type RunResult<Output = unknown> = Omit<Wire.Run, "status" | "output"> &
  (
    | { status: "completed"; output: Output }
    | { status: "failed" | "cancelled" | "requires_action"; output: null }
  );

export class Faregate {
  readonly runs: Runs;
  readonly trial: Trial;
  readonly sessions: Sessions;
  readonly agents: Agents;
  readonly memory: Memory;
  readonly account: OwnAccount;
  readonly keys: Keys;
  readonly billing: Billing;
  readonly webhooks: Webhooks;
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
    this.keys = new Keys(transport);
    this.billing = new Billing(transport);
    this.webhooks = new Webhooks(transport);
    this.admin = new Admin(transport);
  }

  /** Starts a run and waits for it. One that fails is returned, not thrown: check `status`. */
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

  /** The agents, the plans and the trial. Needs no key. */
  catalog(options?: CallOptions): Promise<Wire.Catalog> {
    return this.#transport.get("/v1/catalog", {}, options);
  }

  /** Creates an account. Needs no key, and gives the first one. */
  signUp(json: Wire.SignUp = {}, options?: CallOptions): Promise<Wire.NewAccount> {
    return this.#transport.post("/v1/signup", json, options);
  }

  health(options?: CallOptions): Promise<{ status: "ok"; model: string }> {
    return this.#transport.get("/health", {}, options);
  }
}
