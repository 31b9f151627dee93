import * as z from "zod";
import { checkAgent } from "./check-definition.ts";
import type { RunContext, StepContext } from "./context.ts";
import type { Guardrail } from "./guardrail.ts";
import type { Hooks } from "./hooks.ts";
import type { ErrorClass } from "./journal/stored-error.ts";
import type { Citation, Model, ModelParams, SearchSettings } from "./model/model.ts";
import { defaultPrompt, type PromptInput, promptInput } from "./prompt-input.ts";
import { inputFromText } from "./text-input.ts";
import { type Tool, type ToolDefinition, type ToolSource, toJsonSchema, tool } from "./tool.ts";

/** A flat number of credits a run, or the operator's token rates up to a ceiling. */
export type Price = number | { metered: true; maxCredits: number };

/** A request body that is not JSON. */
export interface RawBody {
  bytes: Uint8Array;
  /** From the `Content-Type` header. */
  charset: string | undefined;
  query: Record<string, string>;
}

/** The second argument of an agent's `steps`. */
export interface Flow extends StepContext {
  /**
   * A `fetch` for another library's model calls. Each is metered, counts against the run's ceiling
   * and stops on a cancel. A finished response is journaled, and replayed after a crash or a wait.
   *
   * @example
   * const openai = new OpenAI({ fetch: flow.fetch });
   */
  fetch: typeof fetch;
  /** Shows the caller text while the run works, as a model's own text is. The output replaces it. */
  write(text: string): void;
  /** Meters a call that `fetch` does not, such as an embedding. `model` is a key of the config's `models`. */
  reportUsage(usage: ReportedUsage): void;
}

export interface ReportedUsage {
  model: string;
  inputTokens: number;
  outputTokens: number;
}

/** All that an author writes about an agent. Only `name` is required. */
export interface AgentDefinition<Input = PromptInput, Output = string, Answer = string> {
  /** Lower-case letters, digits and dashes. It is the agent's route. */
  name: string;
  /** Recorded on each run. 1 unless set. */
  version?: number;
  /** One line for customers, and for a model that may call this agent or hand off to it. */
  description?: string;
  /** A model or its id. The runner's default unless set. */
  model?: string | Model;
  /** Takes over a call when the first model is down. */
  fallbackModel?: string | Model;
  /** The system prompt. A function is called once per run, and its text is kept. */
  instructions?: string | ((context: RunContext) => string | Promise<string>);
  /** Settings of each model call, such as `temperature`. */
  params?: ModelParams;
  /** Another name for `params`. */
  modelParams?: ModelParams;
  /** Model calls in one run. 10 unless set. */
  maxTurns?: number;
  /** 1 credit unless set. */
  price?: Price;
  /**
   * The most that a server lets one run cost at the providers, in US dollars, with its handoffs and
   * nested agents. It overrides the config's `spending.perCreditUsd`.
   */
  maxCostUsd?: number;
  /**
   * Who may see how a served run was done: its tool calls, reasoning, guardrails, handoffs and
   * model. With `"operator"`, customers get only the messages. `"customer"` unless set.
   */
  trace?: "customer" | "operator";

  /** `{prompt, context?}` unless set. Checked before any charge, and again by each worker. */
  input?: z.ZodType<Input>;
  /** A valid request body, for the docs and the console. */
  example?: unknown;
  /** Turns a body of another media type into JSON for `input`. Throws an `InputError`. */
  bodies?: Record<string, (body: RawBody) => unknown>;
  /** The input as the model reads it. */
  prompt?(input: Input): string;

  /** What the caller gets. Text unless set. The model writes it, unless there is a `finish`. */
  output?: z.ZodType<Output>;
  /** What the model writes for `finish`. Text unless set. */
  answer?: z.ZodType<Answer>;
  /** Builds the output from the model's answer: the place for all arithmetic. Keep it pure. */
  finish?(answer: Answer, from: { input: Input; citations: Citation[] }): Output;
  /** The output as Markdown, for the run's `content`. */
  render?(output: Output): string;

  /** What the model may call: tools, other agents through `asTool`, and MCP servers. */
  tools?: (Tool | ToolSource)[];
  /** The provider's hosted search, or settings for it. A run on a model that has none fails, free of charge. */
  webSearch?: boolean | SearchSettings;
  /** Adds `remember` and `forget`, and shows the model what it kept for this account. */
  memory?: boolean;
  /** Agents that it may pass the run to. A function allows cycles. */
  handoffs?: AnyAgent[] | (() => AnyAgent[]);
  /** Check the input before any model sees it. */
  inputGuardrails?: Guardrail[];
  /** Check all that the caller would see. Under them, no text is streamed. */
  outputGuardrails?: Guardrail[];
  /** Another way to write `inputGuardrails` and `outputGuardrails`. */
  guardrails?: { input?: Guardrail[]; output?: Guardrail[] };
  /** Observers, for logs and traces. */
  hooks?: Hooks;
  /** Replaces the model loop with code of several steps. It is replayed after a crash. */
  steps?(input: Input, flow: Flow): Promise<Output>;
  /** Error classes that your steps throw and you test with `instanceof`. A replayed failure keeps these. */
  errors?: ErrorClass[];

  /** Checked on every write. Use `z.strictObject` to forbid unknown fields. */
  metadata?: { session?: z.ZodType; run?: z.ZodType };
  /** What a client may write in the runs that it drives. Anything, unless set. */
  runTypes?: RunType[];
  /** It runs elsewhere, so all of its runs are driven by the client. */
  external?: boolean;
}

/** The shape of a run that the client drives, for an agent that runs elsewhere. */
export interface RunType {
  name: string;
  /** Of the run's first item. */
  input?: z.ZodType;
  /** Of each later item but the output. */
  step?: z.ZodType;
  /** Of the last item of a completed run. */
  output?: z.ZodType;
  /** The run fails after this much silence. 60 seconds unless set. */
  idleTimeoutMs?: number;
}

/** An agent with any input and output, for lists of agents. */
export type AnyAgent = Agent<unknown, unknown>;

export type AgentField = keyof AgentDefinition;

/** Lets the compiler infer which fields a definition has, and so whether the agent can hand off. */
type Naming<Fields extends AgentField> = { [Field in Fields]?: unknown };

export type AsToolOptions = Partial<Pick<ToolDefinition, "name" | "description" | "needsApproval">>;

export { AGENT_NAME } from "./check-definition.ts";

/**
 * An agent: instructions, a model and tools. List it in the config to sell it at `POST /<name>`, or
 * run it with `Runner.run`. Throws a `TypeError` if the definition is not valid.
 *
 * @example
 * const support = new Agent({
 *   name: "support",
 *   instructions: "Answer questions about orders.",
 *   tools: [findOrder],
 *   price: 2,
 * });
 */
export class Agent<
  Input = PromptInput,
  Output = string,
  Answer = unknown,
  Fields extends AgentField = AgentField,
> {
  readonly name: string;
  readonly version: number;
  readonly maxTurns: number;
  readonly price: Price;
  readonly input: z.ZodType<Input>;
  readonly definition: AgentDefinition<Input, Output, Answer>;

  constructor(given: AgentDefinition<Input, Output, Answer> & Naming<Fields>) {
    checkAgent(given);
    const definition = withoutAliases<AgentDefinition<Input, Output, Answer>>(given);
    this.name = definition.name;
    this.version = definition.version ?? 1;
    this.maxTurns = definition.maxTurns ?? 10;
    this.price = definition.price ?? 1;
    this.input = definition.input ?? (promptInput as z.ZodType as z.ZodType<Input>);
    this.definition = definition;
  }

  /** A copy with some fields replaced. */
  clone<More extends AgentField = AgentField>(
    overrides: Partial<AgentDefinition<Input, Output, Answer>> & Naming<More>,
  ): Agent<Input, Output, Answer, Fields | More> {
    return new Agent<Input, Output, Answer>({ ...this.definition, ...withoutAliases(overrides) });
  }

  /** The agent as a tool of another. It has its own context; the parent sees only its output. */
  asTool(options: AsToolOptions = {}): Tool {
    return tool<unknown>({
      name: this.name,
      description: this.definition.description ?? `Asks the ${this.name} agent.`,
      ...options,
      // The child parses its own input, so it must get the arguments before any transform.
      parameters: z.unknown(),
      jsonSchema: toJsonSchema(this.input),
      idempotent: true,
      timeoutMs: Number.POSITIVE_INFINITY,
      execute: (input, { runAgent }) => runAgent(this as Agent<unknown, Output>, input),
    });
  }
}

export function handoffsOf({ definition: { handoffs = [] } }: AnyAgent): AnyAgent[] {
  return typeof handoffs === "function" ? handoffs() : handoffs;
}

/** The definition, with `modelParams` and `guardrails` merged into the fields that they stand for. */
function withoutAliases<
  Fields extends Pick<
    AgentDefinition,
    "params" | "modelParams" | "guardrails" | "inputGuardrails" | "outputGuardrails"
  >,
>(given: Fields): Fields {
  const { modelParams, guardrails, ...fields } = given;
  if (!modelParams && !guardrails) return given;
  const { input, output } = guardrails ?? {};
  return {
    ...fields,
    ...(modelParams && { params: { ...modelParams, ...given.params } }),
    ...(input && { inputGuardrails: [...input, ...(given.inputGuardrails ?? [])] }),
    ...(output && { outputGuardrails: [...output, ...(given.outputGuardrails ?? [])] }),
  } as Fields;
}

/** The parsed input as the agent's model reads it. */
export function promptOf({ definition }: AnyAgent, input: unknown): string {
  return definition.prompt ? definition.prompt(input) : defaultPrompt(input);
}

/** Text stands for `{prompt}`, or for the text field of an agent that has no `prompt`. */
export function inputFor(agent: AnyAgent, given: unknown): unknown {
  return typeof given === "string"
    ? inputFromText(agent.input, toJsonSchema(agent.input), given)
    : given;
}
