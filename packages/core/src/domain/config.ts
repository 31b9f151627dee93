import { MAX_OPEN_RUNS } from "@faregate/metadata/fields";
import * as z from "zod";
import { Agent, type AnyAgent } from "../engine/agent.ts";
import type { Tool, ToolSource } from "../engine/tool.ts";
import { listFiles, readFile, writeFile } from "../engine/tools/file-tools.ts";
import { isRecord } from "../shared/json.ts";
import { PARSED_ONCE } from "../shared/validation.ts";
import { SignInOptions } from "./account/sign-in.ts";
import { BrandOptions } from "./brand.ts";
import { NoticeOptions } from "./mail/notice-options.ts";
import { DEFAULT_PLANS, Plan, unknownAgents } from "./plan/offers.ts";
import { reservedNames } from "./reserved-names.ts";
import { QuotaOptions, SpendingOptions } from "./spending/options.ts";
import { BillingOptions } from "./subscription/billing-options.ts";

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
  /** Per million input tokens. */
  input: rate,
  /** Per million output tokens. */
  output: rate,
  /** Per million tokens read from the prompt cache. `input` unless set. */
  cacheRead: rate.optional(),
  /** Per million tokens written to the prompt cache. `input` unless set. */
  cacheWrite: rate.optional(),
  /** Per web search. */
  search: rate.default(0),
});
export type ModelRates = z.infer<typeof ModelRates>;

const Environment = z.strictObject({
  /** The ids of the models on offer. `env_default` also allows the stack's default model. */
  models: z.array(z.string()).default([]),
  /** The tools on offer. The three file tools unless set. */
  tools: z
    .array(z.custom<Tool>((value) => isRecord(value) && "execute" in value, "Must be a tool"))
    .default([writeFile, readFile, listFiles]),
  /** The operator's MCP servers on offer, by the name that customers use. */
  mcpServers: z
    .record(
      z.string(),
      z.custom<ToolSource>((value) => isRecord(value) && "open" in value, "Must be an mcpServer"),
    )
    .default({}),
  /** Whether customers may name public https MCP servers of their own. */
  ownMcpServers: z.boolean().default(true),
  /** Whether agents may use the provider's web search. */
  webSearch: z.boolean().default(false),
  /** The most that a stored agent may ask for. */
  limits: z
    .strictObject({
      /** Model calls in one run. */
      maxTurns: count(20),
      /** Output tokens of one model call. */
      maxTokens: count(8192),
      /** Credits that one metered run may cost. */
      maxCredits: count(10),
    })
    .prefault({}),
});
export type Environment = z.infer<typeof Environment>;

const Offer = z.string().regex(/^[a-z][a-z0-9_]{0,31}$/, "Use lower-case letters, digits and _");

const Config = z.strictObject({
  /** The agents to serve. Each gets the route `/<name>`. */
  agents: z
    .array(z.custom<AnyAgent>((value) => value instanceof Agent, "Must be an Agent"))
    .superRefine(checkNames),
  /** The name, look and links that customers see. */
  brand: BrandOptions.optional(),
  /** What metered agents cost, by model id. */
  models: z.record(z.string(), ModelRates).default({}),
  /** Flat prices in credits, for runs that have no agent in code to name one. */
  prices: z
    .strictObject({
      /** A run of a stored agent whose model is not in `models`. */
      storedAgent: z.int().min(0).default(1),
      /** A run that the client drives. */
      clientRun: z.int().min(0).default(0),
    })
    .prefault({}),
  /** What the providers charge you, in US dollars, for `spending` and the margin report. */
  costs: z.record(z.string(), ModelRates).default({}),
  /** Ceilings on what runs may cost you at the providers. */
  spending: SpendingOptions.prefault({}),
  /** What one account may store, and how many streams it may hold open. */
  quotas: QuotaOptions.prefault({}),
  /** Whether customers may make and run agents of their own. */
  storedAgents: z.boolean().default(true),
  /** What the margin report takes a credit to earn. */
  creditUsd: rate.default(0.7),
  /** Monthly subscriptions, by id. */
  plans: z.record(Offer, Plan).default(DEFAULT_PLANS),
  /** Credits that can be bought once, by id. */
  packs: z
    .record(
      Offer,
      z.strictObject({
        /** The credits that the pack adds. */
        credits: z.int().positive(),
        /** What the pack costs, in US dollars. */
        priceUsd: z.number().positive(),
      }),
    )
    .default({
      small: { credits: 25, priceUsd: 29 },
      large: { credits: 100, priceUsd: 109 },
    }),
  /** The grace, the rule for upgrades, and the terms of checkout. */
  billing: BillingOptions,
  /** Where Stripe sends customers back to. The console unless set. */
  siteUrl: z.url({ protocol: /^https?$/ }).optional(),
  /** Lets visitors create their own accounts. */
  signup: z
    .strictObject({
      /** Whether `POST /v1/signup` is open. */
      enabled: z.boolean().default(true),
      /** Free credits for each new account. */
      credits: z.int().min(0).default(0),
      /** Sign-ups from one IP address in 24 hours. */
      perAddress: daily(5),
      /** Sign-ups from everyone in 24 hours. */
      inAll: daily(1000),
    })
    .prefault({}),
  /** Sign-in by an emailed code. */
  signIn: SignInOptions.prefault({}),
  /** What is mailed to customers who have a verified address. */
  notices: NoticeOptions.prefault({}),
  /** Lets visitors run agents with no key, at the operator's cost. */
  trial: z
    .strictObject({
      /** Whether `POST /trial/<agent>` is open. */
      enabled: z.boolean().default(true),
      /** The names of the agents that visitors may try. Every agent in code unless set. */
      agents: z.array(z.string()).optional(),
      /** Trial runs from one IP address in 24 hours. */
      perAddress: daily(5),
      /** Trial runs from everyone in 24 hours. */
      inAll: daily(200),
      /** The longest input of a trial run. */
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
  /** How a model call that fails is tried again. */
  retry: z
    .strictObject({
      /** Tries in all, the first included. */
      attempts: count(4),
      /** The first pause, from which later ones grow. */
      baseDelayMs: count(500),
      /** The longest pause. */
      maxDelayMs: count(MINUTE),
      /** How long a run stays parked for a busy provider before it fails. With 0, none is parked. */
      maxWaitMs: z
        .int()
        .min(0)
        .default(15 * MINUTE),
    })
    .prefault({}),
  /** The limits of accounts that have none of their own. */
  limits: z
    .strictObject({
      /** Runs that may be unfinished at once. */
      openRuns: z.int().min(1).max(MAX_OPEN_RUNS).default(100),
      /** Runs that may start in one minute. */
      runsPerMinute: count(600),
    })
    .prefault({}),
  /** Timing and limits of every run. */
  runs: z
    .strictObject({
      /** How long a worker that has gone silent keeps a run, before another may take it. */
      leaseMs: count(MINUTE),
      /** How often a worker looks for a cancel. */
      watchMs: count(SECOND),
      /** Workers in a row that may die on a run without finishing a step. */
      maxAttempts: count(5),
      /** Working time in all. Time in the queue, or waiting for approval, does not count. */
      maxWorkMs: count(HOUR),
      /** How long a run waits for an approval before it fails. */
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

/**
 * Checks an operator's config and fills in the defaults. Throws a `TypeError` that names each
 * option that is wrong.
 *
 * @example
 * // faregate.config.ts
 * export default defineConfig({
 *   agents: [new Agent({ name: "poet", instructions: "Answer in verse.", price: 2 })],
 *   signup: { credits: 10 },
 * });
 */
export function defineConfig(input: ConfigInput): Config {
  const parsed = Config.safeParse(input, PARSED_ONCE);
  const issues = parsed.success ? unknownAgents(parsed.data) : parsed.error.issues;
  if (parsed.success && issues.length === 0) return parsed.data;
  throw new TypeError(`The Faregate config is not valid:\n${z.prettifyError({ issues })}`);
}
