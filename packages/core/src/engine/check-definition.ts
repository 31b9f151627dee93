import * as z from "zod";
import { RunError } from "../shared/errors.ts";
import { isId } from "../shared/ids.ts";
import { isRecord } from "../shared/json.ts";
import { PARSED_ONCE } from "../shared/validation.ts";
import type { Model } from "./model/model.ts";

// Types do not protect plain JavaScript, or code that is run without a type check. So agents and
// tools are checked when they are defined, and each message says what to write instead.

export const AGENT_NAME = /^[a-z][a-z0-9-]{0,47}$/;
export const TOOL_NAME = /^[a-zA-Z0-9_-]{1,64}$/;

const isFunction = (value: unknown): boolean => typeof value === "function";
const isSchema = (value: unknown): boolean => isRecord(value) && isFunction(value.safeParse);
const isModel = (value: unknown): boolean =>
  isRecord(value) &&
  typeof value.id === "string" &&
  isFunction(value.generate) &&
  Number(value.contextTokens) > 0;
const isTool = (value: unknown): boolean =>
  isRecord(value) &&
  (isFunction(value.open) ||
    (typeof value.name === "string" && isFunction(value.execute) && isSchema(value.parameters)));
const isAgent = (value: unknown): boolean => isRecord(value) && isRecord(value.definition);

const NOT_A_MODEL =
  'Write an id, such as "openai:gpt-6.1-terra", or a Model with id, contextTokens and generate. ' +
  "Another library's model object does not work here";

const must = (test: (value: unknown) => boolean, message: string): z.ZodType =>
  z.unknown().refine(test, message).nullish();
const anything = z.unknown().optional();
const code = must(isFunction, "Write a function");
const schema = must(isSchema, "Write a Zod schema, such as z.object({ city: z.string() })");
const count = z.int().positive().optional();
const model = must((value) => typeof value === "string" || isModel(value), NOT_A_MODEL);
const domains = z
  .array(z.string().regex(/^[^\s:]+$/, 'Write a domain, such as "example.com"'))
  .optional();

const guardrails = z
  .array(
    must(
      (value) => isRecord(value) && isFunction(value.check),
      'Write { name: "…", check: (text) => a reason to block, or undefined }',
    ),
  )
  .optional();

/** A provider judges the values, since some take more than the types say. */
const params = z
  .strictObject({
    temperature: anything,
    topP: anything,
    maxTokens: anything,
    stop: anything,
    reasoning: z.enum(["none", "low", "medium", "high"]).optional(),
  })
  .optional();

const HOOKS = ["Start", "ModelStart", "ModelEnd", "ToolStart", "ToolEnd", "Handoff", "End"];

const agentFields = z.strictObject({
  name: z
    .string()
    .refine(
      (name) => AGENT_NAME.test(name) || isId("agent", name),
      "Use up to 48 lower-case letters, digits and dashes",
    ),
  version: count,
  description: anything,
  model,
  fallbackModel: model,
  instructions: must(
    (value) => typeof value === "string" || isFunction(value),
    "Write text, or a function that returns it",
  ),
  params,
  modelParams: params,
  maxTurns: count,
  price: z
    .union(
      [z.int().min(0), z.object({ maxCredits: z.int().positive() })],
      "Write a whole number of credits, or { metered: true, maxCredits: 10 }",
    )
    .optional(),
  maxCostUsd: z.number().positive().optional(),
  trace: z.enum(["customer", "operator"]).optional(),
  input: schema,
  example: anything,
  bodies: anything,
  prompt: code,
  output: schema,
  answer: schema,
  finish: code,
  render: code,
  tools: z
    .array(
      must(
        isTool,
        "Write tool({ name, description, parameters, execute }), agent.asTool() or mcpServer({ … }). " +
          "To use another library's tool, call it from execute",
      ),
      "Write a list: [findOrder, refund]",
    )
    .superRefine(checkToolNames)
    .optional(),
  webSearch: z
    .preprocess(
      (value) => (isRecord(value) ? value : {}),
      z.strictObject({
        allowedDomains: domains,
        blockedDomains: domains,
        maxUses: count,
        required: anything,
      }),
    )
    .nullish(),
  memory: anything,
  handoffs: must(
    (value) => isFunction(value) || (Array.isArray(value) && value.every(isAgent)),
    "Write a list of Agents. For agents that refer to each other, write () => [other]",
  ),
  inputGuardrails: guardrails,
  outputGuardrails: guardrails,
  guardrails: z
    .strictObject(
      { input: guardrails, output: guardrails },
      "Write { input: [ … ], output: [ … ] }",
    )
    .optional(),
  hooks: z.strictObject(Object.fromEntries(HOOKS.map((name) => [`on${name}`, code]))).optional(),
  steps: code,
  errors: z.array(must(isFunction, "Write the class itself")).optional(),
  metadata: z.strictObject({ session: schema, run: schema }).optional(),
  runTypes: anything,
  external: anything,
});

const toolFields = z.strictObject({
  name: z.string().regex(TOOL_NAME, 'It must be 1 to 64 letters, digits, "_" or "-"'),
  description: anything,
  parameters: z
    .unknown()
    .refine(isSchema, "Write a Zod schema, such as z.object({ city: z.string() })")
    .superRefine(checkWritable),
  jsonSchema: anything,
  execute: z.unknown().refine(isFunction, "Write a function of the arguments"),
  idempotent: anything,
  timeoutMs: must((ms) => Number(ms) > 0, "Write a number of milliseconds, or Infinity"),
  needsApproval: must(
    (rule) => typeof rule === "boolean" || isFunction(rule),
    "Write true, or a function of the arguments",
  ),
  publishes: anything,
});

/** Throws a `TypeError` for a mistake, and warns of a key that has no effect. */
export function checkAgent(definition: { name: string }): void {
  check(agentFields, definition, `The agent "${definition.name}"`);
}

/** The same for a tool. */
export function checkTool(definition: { name: string }): void {
  check(toolFields, definition, `The tool "${definition.name}"`);
}

/** For a model that comes from a runner's options, and so was in no definition. */
export function checkModel(found: Model): Model {
  if (isModel(found)) return found;
  throw new RunError("unsupported", `The model cannot be used. ${NOT_A_MODEL}.`);
}

/** What other libraries call our fields. */
const OUR_NAMES: Record<string, string> = {
  system: "instructions",
  systemPrompt: "instructions",
  outputType: "output",
  outputSchema: "output",
  modelSettings: "params",
  temperature: "params.temperature",
  maxSteps: "maxTurns",
};

function check(fields: z.ZodType, definition: object, subject: string): void {
  // In plain JavaScript, `null` and an empty list are usual ways to leave a field out.
  const given = Object.entries(definition).filter(
    ([, value]) => value !== null && !(Array.isArray(value) && value.length === 0),
  );
  const all = fields.safeParse(Object.fromEntries(given), PARSED_ONCE).error?.issues ?? [];
  const issues = all.filter(({ code }) => code !== "unrecognized_keys");
  if (issues.length > 0) throw new TypeError(`${subject}:\n${z.prettifyError({ issues })}`);
  for (const issue of all) {
    for (const key of issue.code === "unrecognized_keys" ? issue.keys : []) {
      const name = [...issue.path, key].join(".");
      const advice = Object.hasOwn(OUR_NAMES, name) ? ` Write "${OUR_NAMES[name]}".` : "";
      process.emitWarning(
        `${subject} has an unknown key, "${name}", which is ignored.${advice}`,
        "FaregateWarning",
      );
    }
  }
}

function checkToolNames(tools: unknown[], context: z.RefinementCtx): void {
  const names = tools.flatMap((tool) => (isRecord(tool) && !tool.open && tool.name) || []);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) context.addIssue(`It has two tools named "${twice}". Rename one`);
}

/** Zod types that no JSON fits, and what to use instead. */
const NOT_JSON: Record<string, string> = {
  set: "z.array()",
  map: "z.record()",
  file: "z.string(), with a path in the workspace",
  function: "z.string()",
  symbol: "z.string()",
};

/** A model writes arguments as JSON, so a field that takes no JSON could never pass. */
function checkWritable(parameters: unknown, context: z.RefinementCtx): void {
  const seen = new Set<unknown>();
  function visit(node: unknown, path: string[]): void {
    const def = (node as { _zod?: { def: Record<string, unknown> } } | undefined)?._zod?.def;
    if (!def || seen.has(node)) return;
    seen.add(node);
    const instead = NOT_JSON[String(def.type)];
    const message = `A model cannot write a ${def.type}. Use ${instead}`;
    if (instead) context.addIssue({ code: "custom", path, message });
    for (const [name, field] of Object.entries(def.shape ?? {})) visit(field, [...path, name]);
    // An optional field or a union is not looked into: the model has another way to fit it.
    const parts = [def.element, def.valueType, def.in, def.items];
    for (const part of parts.flat()) visit(part, path);
  }
  try {
    visit(parameters, []);
  } catch (error) {
    // A recursive schema may name another that is defined further down its file.
    if (!(error instanceof ReferenceError)) throw error;
  }
}
