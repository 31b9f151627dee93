import { MAX_OPEN_RUNS } from "@faregate/metadata/fields";
import * as z from "zod";
import { Agent, type AnyAgent } from "../engine/agent.ts";
import type { Tool, ToolSource } from "../engine/tool.ts";
import { listFiles, readFile, writeFile } from "../engine/tools/file-tools.ts";
import { isRecord } from "../shared/json.ts";
import { PARSED_ONCE } from "../shared/validation.ts";
import { DEFAULT_PLANS, Plan, unknownAgents } from "./plan/offers.ts";
import { reservedNames } from "./reserved-names.ts";

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;

const count = (fallback: number): z.ZodDefault<z.ZodInt> => z.int().positive().default(fallback);
/** A limit for any 24 hours. The uses are listed on one item, which bounds it. */
const daily = (fallback: number): z.ZodDefault<z.ZodInt> =>
  z.int().positive().max(5000).default(fallback);
const rate = z.number().min(0);

/** Credits per million tokens, and per search. */
const ModelRates = z.strictObject({
  input: rate,
  output: rate,
  /** `input` unless set. */
  cacheRead: rate.optional(),
  /** `input` unless set. */
  cacheWrite: rate.optional(),
  search: rate.default(0),
});
export type ModelRates = z.infer<typeof ModelRates>;

const Environment = z.strictObject({
  /** `env_default` also allows the stack's default model. */
  models: z.array(z.string()).default([]),
  tools: z
    .array(z.custom<Tool>((value) => isRecord(value) && "execute" in value, "Must be a tool"))
    .default([writeFile, readFile, listFiles]),
  /** By the name that customers use. */
  mcpServers: z
    .record(
      z.string(),
      z.custom<ToolSource>((value) => isRecord(value) && "open" in value, "Must be an mcpServer"),
    )
    .default({}),
  /** Whether customers may name public https MCP servers of their own. */
  ownMcpServers: z.boolean().default(true),
  webSearch: z.boolean().default(false),
  limits: z
    .strictObject({ maxTurns: count(20), maxTokens: count(8192), maxCredits: count(10) })
    .prefault({}),
});
export type Environment = z.infer<typeof Environment>;

const Offer = z.string().regex(/^[a-z][a-z0-9_]{0,31}$/, "Use lower-case letters, digits and _");

const Config = z.strictObject({
  agents: z
    .array(z.custom<AnyAgent>((value) => value instanceof Agent, "Must be an Agent"))
    .superRefine(checkNames),
  /** What metered agents cost, by model id. */
  models: z.record(z.string(), ModelRates).default({}),
  prices: z
    .strictObject({
      /** A run of a stored agent whose model is not in `models`. */
      storedAgent: z.int().min(0).default(1),
      /** A run that the client drives. */
      clientRun: z.int().min(0).default(0),
    })
    .prefault({}),
  /** What the providers charge you, in US dollars, for the margin report. */
  costs: z.record(z.string(), ModelRates).default({}),
  /** What the margin report takes a credit to earn. */
  creditUsd: rate.default(0.7),
  plans: z.record(Offer, Plan).default(DEFAULT_PLANS),
  packs: z
    .record(Offer, z.strictObject({ credits: z.int().positive(), priceUsd: z.number().positive() }))
    .default({
      small: { credits: 25, priceUsd: 29 },
      large: { credits: 100, priceUsd: 109 },
    }),
  /** Where Stripe sends customers back to. The console unless set. */
  siteUrl: z.url({ protocol: /^https?$/ }).optional(),
  signup: z
    .strictObject({
      enabled: z.boolean().default(true),
      credits: z.int().min(0).default(0),
      perAddress: daily(5),
      inAll: daily(1000),
    })
    .prefault({}),
  trial: z
    .strictObject({
      enabled: z.boolean().default(true),
      /** Every agent in code unless set. */
      agents: z.array(z.string()).optional(),
      perAddress: daily(5),
      inAll: daily(200),
      maxCharacters: count(3000),
    })
    .prefault({}),
  /** The pauses between tries of an outgoing webhook. */
  webhookRetryMs: z
    .array(z.int().positive())
    .max(20)
    .default([
      5 * SECOND,
      15 * SECOND,
      MINUTE,
      5 * MINUTE,
      30 * MINUTE,
      2 * HOUR,
      6 * HOUR,
      16 * HOUR,
    ]),
  /** What stored agents may use. `env_default` is added if it is missing. */
  environments: z
    .record(z.string().regex(/^env_[a-z0-9_-]{1,60}$/, 'Must start with "env_"'), Environment)
    .default({})
    .transform(
      (given): Record<string, Environment> => ({ env_default: Environment.parse({}), ...given }),
    ),
  /** Takes over from any agent's model while that is down. */
  fallbackModel: z.string().optional(),
  retry: z
    .strictObject({ attempts: count(4), baseDelayMs: count(500), maxDelayMs: count(MINUTE) })
    .prefault({}),
  /** For accounts that have none of their own. */
  limits: z
    .strictObject({
      openRuns: z.int().min(1).max(MAX_OPEN_RUNS).default(100),
      runsPerMinute: count(600),
    })
    .prefault({}),
  runs: z
    .strictObject({
      /** How long a silent worker keeps a run. */
      leaseMs: count(MINUTE),
      /** How often a worker looks for a cancel. */
      watchMs: count(SECOND),
      /** Workers in a row that may die on a run without finishing a step. */
      maxAttempts: count(5),
      /** Working time in all. Time in the queue, or waiting for approval, does not count. */
      maxWorkMs: count(HOUR),
      approvalMs: count(24 * HOUR),
      /** How long one connection to a stream lasts. The client then resumes. */
      streamMs: count(2 * MINUTE),
    })
    .prefault({}),
});

function checkNames(agents: AnyAgent[], context: z.RefinementCtx): void {
  const taken = new Set<string>(reservedNames);
  for (const { name } of agents) {
    if (taken.has(name))
      context.addIssue(`The name "${name}" is taken by a route or another agent`);
    taken.add(name);
  }
}

export type Config = z.infer<typeof Config>;
export type ConfigInput = z.input<typeof Config>;

/** Checks an operator's config and fills in the defaults. */
export function defineConfig(input: ConfigInput): Config {
  const parsed = Config.safeParse(input, PARSED_ONCE);
  const issues = parsed.success ? unknownAgents(parsed.data) : parsed.error.issues;
  if (parsed.success && issues.length === 0) return parsed.data;
  throw new TypeError(`The Faregate config is not valid:\n${z.prettifyError({ issues })}`);
}
