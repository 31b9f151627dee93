import * as z from "zod";

/** A value, or one that Pulumi works out during the deploy, such as a resource's ARN. */
export type Input<Value> = Value | Promise<Value> | { apply(use: never): unknown };

/** A name whose zone is in Route 53, or one in other DNS with an ACM certificate's ARN. */
export type Domain = string | { name: string; dns: false; cert: string };

/** What may differ from stage to stage. */
export interface StageOptions {
  /** The API's host name. */
  domain?: Domain;
  /** `false` deploys no console, and so nothing on CloudFront. */
  console?: boolean;
  /** The console's host name. A certificate for it must be in `us-east-1`. */
  consoleDomain?: Domain;
  /** Pages that may call the API from a browser, besides the console. */
  origins?: string[];
  /** Gets every alarm. `false` says that you subscribe to the alarms' topic yourself. */
  alarmEmail?: string | false;
  /** Requests a second, for all accounts together. */
  throttle?: { rate: number; burst: number };
  /** Workers at once, from 2 to 1,000. Each serves up to ten runs. */
  maxWorkers?: number;
  /** A worker's memory in megabytes. 512 unless set. */
  workerMemory?: number;
  logRetention?: "2 weeks" | "1 month" | "3 months" | "1 year";
  /** The secrets that your code reads from `process.env`. Only the worker gets their values. */
  workerSecrets?: string[];
  /** Settings for `process.env` that are no secret. All three functions get them. */
  environment?: Record<string, Input<string>>;
  /** What your tools may do in AWS. */
  workerPermissions?: { actions: string[]; resources: Input<string>[] }[];
  /** Further files and folders to deploy, by their paths in the project. */
  files?: string[];
  /** Packages to leave out of the bundles, because one of `layers` has them. */
  external?: string[];
  /** The ARNs of Lambda layers, built for arm64. All three functions get them. */
  layers?: Input<string>[];
  /** A table restored from a backup, which the stage takes over in place of its own. */
  restoredTable?: string;
}

export interface StackOptions extends StageOptions {
  /** The config's path in the project. `faregate.config.ts` unless set. */
  config?: string;
  /** By a stage's name, the options that it has in place of those above. */
  stages?: Record<string, StageOptions>;
}

const input = z.custom<Input<string>>((value) =>
  ["string", "object", "function"].includes(typeof value),
);
const host = z.string().regex(/^[^\s/:]+$/, 'Must be a host name, such as "api.example.com"');
const domain = z.union([host, z.looseObject({ name: host })]) as z.ZodType<Domain>;
const variable = z.string().regex(/^[A-Za-z]\w*$/, "Use letters, digits and _");

const Stage = z.strictObject({
  config: z.string().default("faregate.config.ts"),
  domain: domain.optional(),
  console: z.boolean().default(true),
  consoleDomain: domain.optional(),
  origins: z.array(z.url()).default([]),
  alarmEmail: z.union([z.string(), z.literal(false)]).optional(),
  throttle: z
    .strictObject({ rate: z.number().min(0), burst: z.int().min(0) })
    .default({ rate: 50, burst: 100 }),
  maxWorkers: z.int().min(2).max(1000).default(5),
  workerMemory: z.int().min(128).max(10_240).default(512),
  logRetention: z.enum(["2 weeks", "1 month", "3 months", "1 year"]).default("2 weeks"),
  workerSecrets: z.array(variable).default([]),
  environment: z.record(variable, input).default({}),
  workerPermissions: z
    .array(z.strictObject({ actions: z.array(z.string()), resources: z.array(input) }))
    .default([]),
  files: z.array(z.string()).default([]),
  external: z.array(z.string()).default([]),
  layers: z.array(input).default([]),
  restoredTable: z.string().optional(),
} satisfies Record<Exclude<keyof StackOptions, "stages">, z.ZodType>);

/** One stage's options, with the defaults filled in. */
export type Stage = z.infer<typeof Stage>;

const PRODUCTION: StageOptions = {
  throttle: { rate: 500, burst: 1000 },
  maxWorkers: 200,
  logRetention: "3 months",
};

/** SST does not check the types of `sst.config.ts`, so a wrong option is caught here. */
export function stageOf({ stages = {}, ...common }: StackOptions, name: string): Stage {
  const layers = [name === "production" ? PRODUCTION : {}, common, stages[name] ?? {}];
  const given = layers.flatMap(Object.entries).filter(([, value]) => value !== undefined);
  const parsed = Stage.safeParse(Object.fromEntries(given));
  if (parsed.success) return parsed.data;
  throw new TypeError(`The stack's options are not valid:\n${z.prettifyError(parsed.error)}`);
}
