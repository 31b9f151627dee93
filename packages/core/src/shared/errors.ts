/** Why a run ended without an output. `type` is what the API shows as `error.type`. */
export class RunError extends Error {
  override readonly name: string = "RunError";
  readonly type: RunErrorType;

  constructor(type: RunErrorType, message: string, options?: ErrorOptions) {
    super(message, options);
    this.type = type;
  }
}

export type RunErrorType =
  | "invalid_input"
  | "max_turns_reached"
  | "budget_reached"
  | "guardrail_blocked"
  | "provider_error"
  | "refusal"
  | "invalid_output"
  | "unsupported"
  | "tool_source_error"
  | "agent_error";

/** The input does not fit the agent. `param` is the field's path, such as `sender.email`. */
export class InputError extends RunError {
  override readonly name = "InputError";
  readonly param: string | undefined;

  constructor(message: string, param?: string) {
    super("invalid_input", message);
    this.param = param;
  }
}

/** A guardrail blocked the run. `reason` is the guardrail's own. */
export class GuardrailError extends RunError {
  override readonly name = "GuardrailError";
  readonly guardrail: string;
  readonly stage: "input" | "output";
  readonly reason: string;

  constructor(guardrail: string, stage: "input" | "output", reason: string) {
    super("guardrail_blocked", `The ${stage} guardrail "${guardrail}" blocked the run: ${reason}`);
    this.guardrail = guardrail;
    this.stage = stage;
    this.reason = reason;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
